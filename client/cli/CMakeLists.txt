terrace_program(terrace terrace::describe terrace::files terrace::fill terrace::flags terrace::geodesy
  terrace::cartography terrace::field terrace::places terrace::products terrace::source_flags terrace::tracks terrace::writers)
