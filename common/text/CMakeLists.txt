terrace_module(text PUBLIC terrace::core)
