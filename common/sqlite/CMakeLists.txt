find_package(SQLite3 REQUIRED)
terrace_module(sqlite PUBLIC terrace::base PRIVATE SQLite::SQLite3)
