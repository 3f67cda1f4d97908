find_package(PostgreSQL REQUIRED)

terrace_module(store PUBLIC terrace::base terrace::sqlite PRIVATE terrace::files PostgreSQL::PostgreSQL)
