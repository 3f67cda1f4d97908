find_package(GDAL REQUIRED CONFIG)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
terrace_module(writers
  PUBLIC terrace::analysis
  PRIVATE terrace::cartography terrace::gdal terrace::geodesy nlohmann_json::nlohmann_json PNG::PNG)
