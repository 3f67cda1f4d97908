find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(tinyxml2 REQUIRED IMPORTED_TARGET GLOBAL tinyxml2)
terrace_module(tracks PUBLIC terrace::core
  PRIVATE terrace::geodesy terrace::files nlohmann_json::nlohmann_json PkgConfig::tinyxml2)
