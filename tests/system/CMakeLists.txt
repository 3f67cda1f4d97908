# Debian's own Python, as it is the one that has the GDAL bindings.
find_program(TERRACE_PYTHON python3 HINTS /usr/bin NO_CMAKE_PATH REQUIRED)

file(GLOB scripts CONFIGURE_DEPENDS *_test.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME system.${name}
           COMMAND ${TERRACE_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${script})
  set_tests_properties(system.${name} PROPERTIES
    LABELS system TIMEOUT 600 COST 60
    ENVIRONMENT TERRACE_BIN=${PROJECT_BINARY_DIR}/bin
    SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in")
endforeach()

add_library(write_fault MODULE write_fault.cpp)
terrace_compile_rules(write_fault)
