terrace_test(sdk terrace::ingest terrace::api terrace::quadtree terrace::sdk)
