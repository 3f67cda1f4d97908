terrace_test(base terrace::base)
