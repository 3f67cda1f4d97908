find_package(Boost 1.74 CONFIG REQUIRED)
terrace_test(transport terrace::transport)
