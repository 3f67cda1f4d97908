terrace_program(terrace terrace::describe terrace::fill terrace::flags terrace::geodesy terrace::intake
  terrace::tracks)
