terrace_module(files PUBLIC terrace::core)
