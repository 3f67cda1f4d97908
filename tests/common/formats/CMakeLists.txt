find_package(GDAL REQUIRED CONFIG)
find_package(TinyGLTF REQUIRED)
terrace_test(formats terrace::files terrace::formats terrace::geodesy GTest::gmock GDAL::GDAL TinyGLTF::TinyGLTF)
