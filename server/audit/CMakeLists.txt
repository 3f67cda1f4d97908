terrace_module(audit PUBLIC terrace::store PRIVATE terrace::quadtree)
