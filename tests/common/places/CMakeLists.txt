terrace_test(places terrace::places)
