terrace_module(field PUBLIC terrace::analysis terrace::sdk PRIVATE terrace::geodesy)
