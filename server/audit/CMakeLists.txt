terrace_module(audit PUBLIC terrace::store PRIVATE terrace::ingest terrace::quadtree)
