terrace_module(sketch PUBLIC terrace::core PRIVATE terrace::entropy)
