find_package(GDAL REQUIRED CONFIG)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
terrace_module(formats PUBLIC terrace::core PRIVATE terrace::geodesy terrace::files GDAL::GDAL
  nlohmann_json::nlohmann_json PNG::PNG ${CMAKE_DL_LIBS})
