terrace_test(http terrace::http)
