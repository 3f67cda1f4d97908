find_package(Fontconfig REQUIRED)
find_package(glfw3 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(viewer_libraries REQUIRED IMPORTED_TARGET epoxy stb)

terrace_program(terrace-view terrace::analysis terrace::files terrace::flags terrace::geodesy terrace::places
  terrace::scene terrace::tracks
  Fontconfig::Fontconfig glfw nlohmann_json::nlohmann_json PkgConfig::viewer_libraries)
target_compile_definitions(terrace-view PRIVATE GLFW_INCLUDE_NONE)
