terrace_module(ingest PUBLIC terrace::store PRIVATE terrace::entropy terrace::quadtree)
