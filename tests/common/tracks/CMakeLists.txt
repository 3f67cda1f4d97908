terrace_test(tracks terrace::tracks)
