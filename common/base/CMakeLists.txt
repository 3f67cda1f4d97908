terrace_module(base PUBLIC terrace::core)
