find_package(GDAL REQUIRED CONFIG)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(gdal_Terrace MODULE ${sources})
set_target_properties(gdal_Terrace PROPERTIES
  PREFIX "" CXX_VISIBILITY_PRESET hidden LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/gdalplugins)
target_link_libraries(gdal_Terrace PRIVATE terrace::c GDAL::GDAL)
terrace_compile_rules(gdal_Terrace)

# Debian's GDAL looks only in the folder of its own architecture, whatever the prefix was when this
# was configured.
set(plugins lib/${CMAKE_LIBRARY_ARCHITECTURE}/gdalplugins)
file(RELATIVE_PATH way_to_library /${plugins} /${CMAKE_INSTALL_LIBDIR})
set_target_properties(gdal_Terrace PROPERTIES INSTALL_RPATH "$ORIGIN/${way_to_library}")
install(TARGETS gdal_Terrace LIBRARY DESTINATION ${plugins} COMPONENT gdal)
