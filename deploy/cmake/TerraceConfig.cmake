# find_package(Terrace) gives the target terrace::sdk.
include(CMakeFindDependencyMacro)
foreach(package OpenSSL Protobuf SQLite3 Threads ZLIB)
  find_dependency(${package})
endforeach()
include(${CMAKE_CURRENT_LIST_DIR}/TerraceTargets.cmake)
