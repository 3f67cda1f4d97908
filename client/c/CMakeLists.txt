file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(terrace_c SHARED ${sources})
add_library(terrace::c ALIAS terrace_c)
set_target_properties(terrace_c PROPERTIES
  OUTPUT_NAME terrace SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exported.map)
target_include_directories(terrace_c PUBLIC include)
target_link_libraries(terrace_c PRIVATE terrace::describe terrace::field)
target_compile_definitions(terrace_c PRIVATE TERRACE_VERSION="${PROJECT_VERSION}")
target_link_options(terrace_c PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exported.map LINKER:--no-undefined)
terrace_compile_rules(terrace_c)

install(TARGETS terrace_c LIBRARY COMPONENT library NAMELINK_COMPONENT c)
install(FILES include/terrace/terrace.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/terrace COMPONENT c)
# The file finds its prefix from where it lies, so that any prefix will do.
file(RELATIVE_PATH way_to_prefix /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
configure_file(terrace.pc.in terrace.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/terrace.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT c)
