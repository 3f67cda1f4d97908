terrace_test(session terrace::ingest terrace::query terrace::session)
