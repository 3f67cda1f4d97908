terrace_test(session terrace::ingest terrace::quadtree terrace::query terrace::session)
