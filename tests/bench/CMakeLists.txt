add_executable(sdk_bench sdk_bench.cpp)
target_link_libraries(sdk_bench PRIVATE terrace::sdk)
terrace_compile_rules(sdk_bench)

# Built here so that it meets the same warnings and lint as the rest.
add_executable(vehicle ${PROJECT_SOURCE_DIR}/docs/examples/vehicle/vehicle.cpp)
target_link_libraries(vehicle PRIVATE terrace::sdk)
terrace_compile_rules(vehicle)

add_executable(radio ${PROJECT_SOURCE_DIR}/docs/examples/radio/radio.cpp)
target_link_libraries(radio PRIVATE terrace::field)
terrace_compile_rules(radio)

find_library(TERRACE_LERC Lerc REQUIRED)
add_executable(codec_bench codec_bench.cpp)
target_link_libraries(codec_bench PRIVATE terrace::quadtree terrace::seal ${TERRACE_LERC})
terrace_compile_rules(codec_bench)

add_executable(gerstner_table gerstner_table.cpp)
target_link_libraries(gerstner_table PRIVATE
  terrace::rasters terrace::ingest terrace::quadtree terrace_test_support)
terrace_compile_rules(gerstner_table)

find_library(TERRACE_EMBREE NAMES embree4 embree3 REQUIRED)
add_executable(simulation_bench simulation_bench.cpp)
target_link_libraries(simulation_bench PRIVATE terrace::sdk ${TERRACE_EMBREE})
terrace_compile_rules(simulation_bench)
