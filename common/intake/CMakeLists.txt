terrace_module(intake PUBLIC terrace::command terrace::formats)
