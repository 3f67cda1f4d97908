cmake_minimum_required(VERSION 3.25)
project(Vehicle LANGUAGES CXX)

set(TERRACE_GIT "" CACHE STRING "Build Terrace from this repository, rather than find it installed")
if(TERRACE_GIT)
  include(FetchContent)
  FetchContent_Declare(Terrace GIT_REPOSITORY ${TERRACE_GIT} GIT_TAG origin/HEAD)
  FetchContent_MakeAvailable(Terrace)
else()
  find_package(Terrace REQUIRED)
endif()

add_executable(vehicle vehicle.cpp)
target_link_libraries(vehicle PRIVATE terrace::sdk)
