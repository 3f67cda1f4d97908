terrace_program(terrace terrace::describe terrace::flags terrace::geodesy terrace::intake)
