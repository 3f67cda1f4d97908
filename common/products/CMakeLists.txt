terrace_module(products
  PUBLIC terrace::cartography terrace::describe terrace::terrain terrace::writers
  PRIVATE terrace::gdal terrace::geodesy terrace::quadtree terrace::tracks)
