terrace_test(net terrace::net terrace::query)
target_include_directories(net_test PRIVATE ${PROJECT_SOURCE_DIR}/server/net/src)
