find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(track_libraries REQUIRED IMPORTED_TARGET GLOBAL tinyxml2 minizip)
terrace_module(tracks PUBLIC terrace::core
  PRIVATE terrace::geodesy terrace::files nlohmann_json::nlohmann_json terrace::places
          PkgConfig::track_libraries)
