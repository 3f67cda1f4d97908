find_package(PROJ REQUIRED CONFIG)
terrace_test(geodesy terrace::geodesy PROJ::proj)
