terrace_module(store PUBLIC terrace::core PRIVATE terrace::sqlite)
