terrace_test(query terrace::ingest terrace::quadtree terrace::query terrace::terrain)
