terrace_program(terrace terrace::describe terrace::files terrace::fill terrace::flags terrace::geodesy terrace::intake
  terrace::tracks)
