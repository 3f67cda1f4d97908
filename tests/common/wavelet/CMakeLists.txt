terrace_test(wavelet terrace::wavelet terrace::entropy)
target_compile_definitions(wavelet_test PRIVATE TERRACE_FROZEN="${CMAKE_CURRENT_SOURCE_DIR}")

add_executable(print_digests compilers/print_digests.cpp)
target_link_libraries(print_digests PRIVATE terrace_test_support terrace::seal terrace::wavelet)
terrace_compile_rules(print_digests)

set(same_heights ${CMAKE_CURRENT_SOURCE_DIR}/compilers/same_heights $<TARGET_FILE:print_digests>)
add_test(NAME GridStream.SameUnoptimised COMMAND ${same_heights} g++ -O0)
add_test(NAME GridStream.SameWithClang COMMAND ${same_heights} clang++-19 -O2)
set_tests_properties(GridStream.SameUnoptimised GridStream.SameWithClang PROPERTIES
  LABELS wavelet_compilers SKIP_RETURN_CODE 77 TIMEOUT 300)
