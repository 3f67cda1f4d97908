find_package(PostgreSQL REQUIRED)
find_package(SQLite3 REQUIRED)
find_program(TERRACE_PYTHON python3 HINTS /usr/bin NO_CMAKE_PATH REQUIRED)

terrace_test(store terrace::audit terrace::ingest terrace::quadtree PostgreSQL::PostgreSQL
             SQLite::SQLite3)

# The same tests again, with a database of their own.
add_test(NAME store.on_postgresql
         COMMAND ${TERRACE_PYTHON} -B ${PROJECT_SOURCE_DIR}/tests/system/postgres.py
                 $<TARGET_FILE:store_test> --gtest_filter=AnyStore.*)
set_tests_properties(store.on_postgresql PROPERTIES LABELS store TIMEOUT 300 COST 20)
