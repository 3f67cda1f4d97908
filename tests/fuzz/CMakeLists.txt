find_package(nlohmann_json REQUIRED)

# Two parsers are compiled here again, as their modules would bring in GDAL and Beast.
terrace_module(fuzz_targets
  PUBLIC terrace::core
  PRIVATE terrace::proto terrace::quadtree terrace::seal terrace::session terrace::sketch
          terrace::test_support nlohmann_json::nlohmann_json)
target_sources(terrace_fuzz_targets PRIVATE
  ${PROJECT_SOURCE_DIR}/server/http/src/message.cpp ${PROJECT_SOURCE_DIR}/server/export/src/polyline.cpp)
target_include_directories(terrace_fuzz_targets PRIVATE
  ${PROJECT_SOURCE_DIR}/server/http/include ${PROJECT_SOURCE_DIR}/server/export/include)

terrace_test(fuzz terrace::fuzz_targets)
target_compile_definitions(fuzz_test PRIVATE TERRACE_FUZZ_FAILURES="${CMAKE_CURRENT_SOURCE_DIR}/failures")

if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  add_executable(terrace-fuzz libfuzzer/entry.cpp)
  target_link_libraries(terrace-fuzz PRIVATE terrace::fuzz_targets)
  target_link_options(terrace-fuzz PRIVATE -fsanitize=fuzzer)
  terrace_compile_rules(terrace-fuzz)
endif()
