terrace_test(sdk terrace::ingest terrace::net terrace::quadtree terrace::sdk)
