terrace_module(terrain PUBLIC terrace::proto PRIVATE terrace::quadtree terrace::wavelet)
