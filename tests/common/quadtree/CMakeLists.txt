terrace_test(quadtree terrace::quadtree)
