terrace_module(products
  PUBLIC terrace::cartography terrace::describe terrace::terrain terrace::tracks terrace::writers
  PRIVATE terrace::gdal terrace::geodesy terrace::places terrace::quadtree)
