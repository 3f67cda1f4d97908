find_package(GDAL REQUIRED CONFIG)
terrace_module(rasters PUBLIC terrace::core terrace::files PRIVATE terrace::base terrace::gdal terrace::geodesy)
