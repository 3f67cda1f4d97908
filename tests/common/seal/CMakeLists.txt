terrace_test(seal terrace::seal terrace::entropy)
target_compile_definitions(seal_test PRIVATE
  TERRACE_SEAL_VECTORS="${CMAKE_CURRENT_SOURCE_DIR}/vectors.txt")

# The same tests again, on the code for processors without AVX2.
add_test(NAME Seals.WithNarrowVectors COMMAND seal_test --gtest_filter=SealVectors.*)
set_tests_properties(Seals.WithNarrowVectors PROPERTIES
  LABELS seal ENVIRONMENT TERRACE_NARROW_VECTORS=1 TIMEOUT 300)
