find_package(PostgreSQL REQUIRED)

terrace_module(store PUBLIC terrace::base PRIVATE terrace::files terrace::sqlite PostgreSQL::PostgreSQL)
