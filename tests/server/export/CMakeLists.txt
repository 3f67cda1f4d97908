terrace_test(export terrace::export terrace::geodesy terrace::ingest terrace::terrain)
target_include_directories(export_test PRIVATE ${PROJECT_SOURCE_DIR}/server/export/src)
