find_package(PkgConfig REQUIRED)
pkg_check_modules(cairo REQUIRED IMPORTED_TARGET GLOBAL cairo)
terrace_module(cartography
  PUBLIC terrace::analysis PRIVATE terrace::files terrace::geodesy PkgConfig::cairo)
# Apart from the rest, so that a program which only shades needs no Cairo.
set_source_files_properties(src/relief_shading.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
