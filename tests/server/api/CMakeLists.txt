terrace_test(api terrace::api terrace::query)
target_include_directories(api_test PRIVATE ${PROJECT_SOURCE_DIR}/server/api/src)
