find_package(GDAL REQUIRED CONFIG)
terrace_module(gdal PUBLIC terrace::files GDAL::GDAL PRIVATE terrace::geodesy ${CMAKE_DL_LIBS})
