terrace_test(sketch terrace::sketch)
