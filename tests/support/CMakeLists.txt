terrace_module(test_support PUBLIC terrace::core GTest::gtest)
target_compile_definitions(terrace_test_support PRIVATE
  TERRACE_SHARED_FOLDER="${PROJECT_SOURCE_DIR}/../shared")
