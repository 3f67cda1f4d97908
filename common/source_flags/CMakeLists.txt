terrace_module(source_flags PUBLIC terrace::command terrace::rasters)
