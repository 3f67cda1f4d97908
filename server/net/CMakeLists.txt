find_package(OpenSSL REQUIRED)
find_package(spdlog REQUIRED)
find_package(ZLIB REQUIRED)

terrace_module(net
  PUBLIC terrace::store
  PRIVATE terrace::describe terrace::export terrace::ingest terrace::query terrace::transport
          OpenSSL::Crypto spdlog::spdlog ZLIB::ZLIB)
# Beast is slow to compile, so its one file is rebuilt only when it changes.
set_source_files_properties(src/server.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
