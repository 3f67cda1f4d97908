terrace_module(entropy PUBLIC terrace::core)
