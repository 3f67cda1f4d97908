terrace_test(scene terrace::scene terrace::ingest)
