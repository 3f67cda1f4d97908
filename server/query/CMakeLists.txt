terrace_module(query
  PUBLIC terrace::proto terrace::quadtree terrace::seal terrace::store
  PRIVATE terrace::fill terrace::geodesy)
