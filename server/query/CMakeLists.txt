terrace_module(query
  PUBLIC terrace::proto terrace::quadtree terrace::store terrace::wavelet
  PRIVATE terrace::fill terrace::geodesy)
