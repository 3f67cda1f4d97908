# The decoders as WebAssembly, the npm package around them, and the map that the server holds.
option(TERRACE_WEB "Build the web package and the map, which need clang, lld and npm" ON)

set(embedded ${CMAKE_CURRENT_BINARY_DIR}/files.embedded.cc)
add_library(terrace_web STATIC ${embedded})
add_library(terrace::web ALIAS terrace_web)
target_include_directories(terrace_web PUBLIC include)
target_compile_features(terrace_web PUBLIC cxx_std_20)

if(NOT TERRACE_WEB)
  file(CONFIGURE OUTPUT ${embedded} CONTENT [[
#include "terrace/web/files.hpp"
std::span<const terrace::WebFile> terrace::web::web_files() { return {}; }
]])
  return()
endif()

find_program(TERRACE_WASM_CXX clang++-19)
find_program(TERRACE_NPM npm)
if(NOT TERRACE_WASM_CXX OR NOT TERRACE_NPM)
  message(FATAL_ERROR "The map needs clang++-19 and npm. Run 'deploy/install-packages build', "
                      "or configure with -DTERRACE_WEB=OFF.")
endif()

set(root ${PROJECT_SOURCE_DIR})
set(modules core entropy wavelet seal quadtree terrain)
set(flags --target=wasm32-wasi -std=c++20 -O3 -msimd128 -ffp-contract=off -fwrapv -fno-math-errno
          -Wno-psabi -DTERRACE_BUILDING -I${CMAKE_CURRENT_SOURCE_DIR}/wasm/shim -include single_thread.hpp
          -I${root}/proto/include -I${root}/proto/src -I${root}/client/session/include
          -I${root}/common/sketch/include -I${root}/common/terrain/src)
foreach(module ${modules})
  list(APPEND flags -I${root}/common/${module}/include)
  file(GLOB ${module}_sources CONFIGURE_DEPENDS ${root}/common/${module}/src/*.cpp)
endforeach()
# These need threads, the parsing of floats, or a catch.
list(FILTER core_sources EXCLUDE REGEX "/(parallel_for|parsing)\\.cpp$")
list(FILTER terrain_sources EXCLUDE REGEX "/sketched_region\\.cpp$")
file(GLOB bridge_sources CONFIGURE_DEPENDS wasm/*.cpp)
list(APPEND bridge_sources ${root}/proto/src/stream_id.cpp ${root}/proto/src/stream_records.cpp
                           ${root}/client/session/src/transfer.cpp)

# For .ci/lint.
list(JOIN flags "\n" lines)
file(CONFIGURE OUTPUT compile_flags.txt CONTENT "${lines}\n" @ONLY)

set(objects)
foreach(module ${modules} bridge)
  list(TRANSFORM ${module}_sources REPLACE ".+" "#include \"\\0\"\n" OUTPUT_VARIABLE includes)
  list(JOIN includes "" unit)
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/${module})
  file(CONFIGURE OUTPUT ${stem}.cc CONTENT "${unit}" @ONLY)
  add_custom_command(OUTPUT ${stem}.o DEPENDS ${stem}.cc DEPFILE ${stem}.d VERBATIM
    COMMAND ${CMAKE_CXX_COMPILER_LAUNCHER} ${TERRACE_WASM_CXX} ${flags} -MD -MF ${stem}.d -c ${stem}.cc -o ${stem}.o)
  list(APPEND objects ${stem}.o)
endforeach()
set(wasm ${CMAKE_CURRENT_BINARY_DIR}/decoders.wasm)
add_custom_command(OUTPUT ${wasm} DEPENDS ${objects} VERBATIM
  COMMAND ${TERRACE_WASM_CXX} --target=wasm32-wasi -mexec-model=reactor -s
          -Wl,-z,stack-size=1048576,--stack-first ${objects} -o ${wasm})

set(installed ${CMAKE_CURRENT_SOURCE_DIR}/node_modules/.installed)
add_custom_command(OUTPUT ${installed} DEPENDS package.json VERBATIM
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMAND ${TERRACE_NPM} install --prefer-offline --loglevel=error
  COMMAND ${CMAKE_COMMAND} -E touch ${installed})

file(GLOB_RECURSE scripts CONFIGURE_DEPENDS src/* map/*)
add_custom_command(OUTPUT ${embedded} VERBATIM
  DEPENDS ${wasm} ${installed} ${scripts} build.mjs licences.mjs tsconfig.json ${root}/proto/terrace.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMAND node build.mjs ${wasm} ${embedded})

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS package.json)
file(READ package.json manifest)
string(JSON version GET "${manifest}" version)
set(tarball ${CMAKE_CURRENT_BINARY_DIR}/terrace-web-${version}.tgz)
add_custom_command(OUTPUT ${tarball} DEPENDS ${embedded} VERBATIM
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMAND ${TERRACE_NPM} pack --silent --pack-destination ${CMAKE_CURRENT_BINARY_DIR})
# As a source, it is made whenever the server is.
target_sources(terrace_web PRIVATE ${tarball})
install(FILES ${tarball} DESTINATION ${CMAKE_INSTALL_DATADIR}/terrace COMPONENT server)
