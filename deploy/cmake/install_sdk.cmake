# Installs the SDK's libraries, its public headers and its CMake package.

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Terrace)
list(TRANSFORM terrace_sdk_folders REPLACE "^(.*/)?([a-z]+)$" "terrace_\\2" OUTPUT_VARIABLE libraries)
install(TARGETS ${libraries} EXPORT TerraceTargets COMPONENT sdk)
install(EXPORT TerraceTargets NAMESPACE terrace:: DESTINATION ${package_folder} COMPONENT sdk)
write_basic_package_version_file(TerraceConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES deploy/cmake/TerraceConfig.cmake ${PROJECT_BINARY_DIR}/TerraceConfigVersion.cmake
        DESTINATION ${package_folder} COMPONENT sdk)

# A header that has been released stays on this list.
function(terrace_install_headers folder)
  cmake_path(GET folder FILENAME module)
  list(TRANSFORM ARGN REPLACE ".+" "${folder}/include/terrace/${module}/\\0.hpp" OUTPUT_VARIABLE headers)
  install(FILES ${headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/terrace/${module} COMPONENT sdk)
endfunction()

terrace_install_headers(client/sdk client client_options edit_queue moving_subscription storage subscription tile_feed)
terrace_install_headers(common/core
  bytes curve dataset_info edit error executor footprint grid_geometry height_field interpolation
  levels limits mesh mesh_settings place region request revision rounding seal_order tile_key units window)
terrace_install_headers(common/terrain terrain)
terrace_install_headers(proto plan stream_id)
# For the tiles of feed().
terrace_install_headers(client/session fed_tile)
terrace_install_headers(common/quadtree ladder lattice mesh_stream mesh_tile triangulation void_mask)
# For sketches.
terrace_install_headers(common/terrain sketched_region)
terrace_install_headers(common/sketch curve_clipping)
# Deprecated, as each says to a program that includes it.
terrace_install_headers(common/core address parallel_for parsing resident_memory wgs84 wide_vectors)

# terrace::field is a component of its own, as only it needs PROJ.
if(TARGET terrace_field)
  install(TARGETS terrace_analysis terrace_field terrace_geodesy EXPORT TerraceFieldTargets COMPONENT sdk)
  install(EXPORT TerraceFieldTargets NAMESPACE terrace:: DESTINATION ${package_folder} COMPONENT sdk)
  terrace_install_headers(client/field field)
  terrace_install_headers(common/analysis local_frame sight_line steep_ground verdict_raster viewshed)
endif()

install(FILES proto/terrace.proto DESTINATION ${CMAKE_INSTALL_DATADIR}/terrace COMPONENT sdk)
