terrace_module(terrain PUBLIC terrace::proto terrace::sketch PRIVATE terrace::quadtree terrace::seal)
