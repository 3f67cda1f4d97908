find_package(GDAL REQUIRED CONFIG)
find_package(TIFF REQUIRED)
terrace_module(gdal PUBLIC terrace::files GDAL::GDAL PRIVATE terrace::geodesy ${CMAKE_DL_LIBS} TIFF::TIFF)
