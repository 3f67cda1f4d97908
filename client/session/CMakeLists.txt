terrace_module(session PUBLIC terrace::base terrace::terrain PRIVATE terrace::quadtree)
