terrace_test(ingest terrace::ingest)
