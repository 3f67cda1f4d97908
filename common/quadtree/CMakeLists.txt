terrace_module(quadtree PUBLIC terrace::core PRIVATE terrace::entropy)
