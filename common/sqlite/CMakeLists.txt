find_package(SQLite3 REQUIRED)
terrace_module(sqlite PUBLIC terrace::core PRIVATE SQLite::SQLite3)
