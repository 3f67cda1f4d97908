terrace_test(entropy terrace::entropy)
