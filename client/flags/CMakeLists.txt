terrace_module(flags PUBLIC terrace::command terrace::sdk)
