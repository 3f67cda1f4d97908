# How a folder becomes a target. A module sees only the include folders of the modules that it
# names, so an include that points the wrong way does not compile.

include(GNUInstallDirs)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_CXX_FLAGS_RELEASE "-O2")
  set(CMAKE_CXX_EXTENSIONS OFF)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(CMAKE_CXX_COMPILER_LAUNCHER ccache)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER "")
  endif()
endif()

function(terrace_compile_rules target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  # A target compiles as one unit: parsing library headers is most of the build and lint time.
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TERRACE_UNITY} UNITY_BUILD_BATCH_SIZE 0)
  target_compile_definitions(${target} PRIVATE TERRACE_BUILDING)
  # Fused multiply-add would let heights differ in the last bit between processors.
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
    -Wold-style-cast -Wnon-virtual-dtor -Wno-missing-field-initializers
    $<$<BOOL:${TERRACE_WERROR}>:-Werror>)
endfunction()

# terrace_module(NAME [PUBLIC deps...] [PRIVATE deps...]): the library terrace::NAME, from src/,
# with its public headers in include/.
function(terrace_module name)
  cmake_parse_arguments(ARG "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
  add_library(terrace_${name} STATIC ${sources})
  add_library(terrace::${name} ALIAS terrace_${name})
  set_target_properties(terrace_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(terrace_${name} PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(terrace_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  target_compile_options(terrace_${name} PRIVATE -fno-semantic-interposition)
  terrace_compile_rules(terrace_${name})
endfunction()

# terrace_embed(TARGET NAMESPACE FUNCTION FILE): `std::string_view FUNCTION()` gives the file's bytes.
function(terrace_embed target namespace function file)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/embed.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${function}.embedded.cc)
  cmake_path(ABSOLUTE_PATH file)
  add_custom_command(OUTPUT ${output} DEPENDS ${file} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DFILE=${file} -DOUTPUT=${output} -DNAMESPACE=${namespace}
            -DFUNCTION=${function} -P ${script})
  target_sources(${target} PRIVATE ${output})
  set_source_files_properties(${output} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -w)
endfunction()

# terrace_program(NAME deps...): the program bin/NAME, from src/.
function(terrace_program name)
  file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
  add_executable(${name} ${sources})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  target_link_libraries(${name} PRIVATE ${ARGN})
  terrace_compile_rules(${name})
endfunction()

# Adds every folder that matches one of the patterns and holds a CMakeLists.txt.
function(terrace_add_folders)
  list(TRANSFORM ARGN APPEND /CMakeLists.txt OUTPUT_VARIABLE patterns)
  file(GLOB lists CONFIGURE_DEPENDS ${patterns})
  foreach(list ${lists})
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()
