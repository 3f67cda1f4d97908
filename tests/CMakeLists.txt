find_package(GTest REQUIRED)
include(GoogleTest)

add_subdirectory(support)

# terrace_test(NAME deps...): one GoogleTest program from the folder's *_test.cpp, labelled NAME.
function(terrace_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE terrace_test_support GTest::gtest_main ${ARGN})
  terrace_compile_rules(${name}_test)
  target_compile_options(${name}_test PRIVATE -O1)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${name} TIMEOUT 300)
endfunction()

# Test folders mirror the source folders.
terrace_add_folders(common/* server/* client/* proto system bench fuzz)
