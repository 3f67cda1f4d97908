find_package(GDAL REQUIRED CONFIG)
find_package(TinyGLTF REQUIRED)
terrace_test(formats terrace::files terrace::geodesy terrace::rasters terrace::writers
  GTest::gmock GDAL::GDAL TinyGLTF::TinyGLTF)
