find_package(PNG REQUIRED)
terrace_module(cartography PUBLIC terrace::core PRIVATE terrace::files terrace::geodesy PNG::PNG)
