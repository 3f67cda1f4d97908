cmake_minimum_required(VERSION 3.25)
project(Terrace VERSION 0.1.0 LANGUAGES CXX)

option(TERRACE_PROGRAMS "Build the server and the client programs, not the SDK alone"
       ${PROJECT_IS_TOP_LEVEL})
option(TERRACE_FIELD "With the SDK alone, also build terrace::field, which needs PROJ" OFF)
option(TERRACE_C "With the SDK alone, also build that and the C library" OFF)
option(TERRACE_TESTS "Build the tests and benchmarks" OFF)
option(TERRACE_UNITY "Compile each module as one unit, which is several times quicker" ON)
option(TERRACE_WERROR "Treat warnings as errors" OFF)

include(deploy/cmake/modules.cmake)

set(terrace_sdk_folders proto common/base common/core common/entropy common/files common/quadtree common/seal
                        common/sketch common/sqlite common/terrain common/transport common/wavelet
                        client/session client/sdk)
set(terrace_field_folders common/analysis common/geodesy client/field)
if(TERRACE_PROGRAMS)
  terrace_add_folders(proto common/* server/* client/*)
elseif(TERRACE_C)
  terrace_add_folders(${terrace_sdk_folders} ${terrace_field_folders} common/describe client/c)
elseif(TERRACE_FIELD)
  terrace_add_folders(${terrace_sdk_folders} ${terrace_field_folders})
else()
  terrace_add_folders(${terrace_sdk_folders})
endif()
if(PROJECT_IS_TOP_LEVEL)
  include(deploy/cmake/install_sdk.cmake)
  if(TERRACE_PROGRAMS)
    include(deploy/cmake/packages.cmake)
  endif()
endif()

if(TERRACE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
