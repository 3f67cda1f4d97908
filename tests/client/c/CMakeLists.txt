terrace_test(c terrace::api terrace::c terrace::ingest terrace::sdk)
