find_package(OpenSSL REQUIRED)

terrace_module(sdk
  PUBLIC terrace::session terrace::terrain
  PRIVATE terrace::files terrace::quadtree terrace::sqlite terrace::transport OpenSSL::Crypto)
# Beast is slow to compile, so its one file is rebuilt only when it changes.
set_source_files_properties(src/connection.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
