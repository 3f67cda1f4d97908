terrace_test(terrain terrace::terrain)
