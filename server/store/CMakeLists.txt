find_package(PostgreSQL REQUIRED)

terrace_module(store PUBLIC terrace::core PRIVATE terrace::sqlite PostgreSQL::PostgreSQL)
