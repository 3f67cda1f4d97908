find_package(PostgreSQL REQUIRED)

terrace_module(store PUBLIC terrace::base PRIVATE terrace::sqlite PostgreSQL::PostgreSQL)
