terrace_test(core terrace::core)
