# Installs the SDK's libraries, its public headers and its CMake package.

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Terrace)
list(TRANSFORM terrace_sdk_folders REPLACE "^(.*/)?([a-z]+)$" "terrace_\\2" OUTPUT_VARIABLE libraries)
install(TARGETS ${libraries} EXPORT TerraceTargets COMPONENT sdk)
install(EXPORT TerraceTargets NAMESPACE terrace:: DESTINATION ${package_folder} COMPONENT sdk)
write_basic_package_version_file(TerraceConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES deploy/cmake/TerraceConfig.cmake ${PROJECT_BINARY_DIR}/TerraceConfigVersion.cmake
        DESTINATION ${package_folder} COMPONENT sdk)

install(DIRECTORY common/core/include/ client/sdk/include/ TYPE INCLUDE COMPONENT sdk)
install(FILES proto/include/terrace/proto/plan.hpp proto/include/terrace/proto/stream_id.hpp
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/terrace/proto COMPONENT sdk)
install(FILES common/terrain/include/terrace/terrain/terrain.hpp
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/terrace/terrain COMPONENT sdk)
install(FILES client/session/include/terrace/session/fed_tile.hpp
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/terrace/session COMPONENT sdk)
install(FILES proto/terrace.proto DESTINATION ${CMAKE_INSTALL_DATADIR}/terrace COMPONENT sdk)
