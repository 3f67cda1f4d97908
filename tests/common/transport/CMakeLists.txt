find_package(Boost 1.74 REQUIRED)
terrace_test(transport terrace::transport)
