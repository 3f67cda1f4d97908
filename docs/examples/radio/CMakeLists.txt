cmake_minimum_required(VERSION 3.25)
project(Radio LANGUAGES CXX)

find_package(Terrace REQUIRED COMPONENTS field)
add_executable(radio radio.cpp)
target_link_libraries(radio PRIVATE terrace::field)
