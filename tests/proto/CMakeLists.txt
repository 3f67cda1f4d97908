terrace_test(proto terrace::proto)
