find_package(CLI11 REQUIRED)
find_package(Threads REQUIRED)

terrace_module(command PUBLIC terrace::core PRIVATE terrace::files CLI11::CLI11 Threads::Threads)
target_compile_definitions(terrace_command PRIVATE TERRACE_VERSION="${PROJECT_VERSION}")
target_compile_options(terrace_command PRIVATE -O1)
