find_package(PkgConfig REQUIRED)
pkg_check_modules(geographiclib REQUIRED IMPORTED_TARGET GLOBAL geographiclib)
terrace_module(places PUBLIC terrace::core PRIVATE terrace::files PkgConfig::geographiclib)
