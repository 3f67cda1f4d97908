find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp REQUIRED)
find_package(spdlog REQUIRED)

terrace_module(api
  PUBLIC terrace::http terrace::store
  PRIVATE terrace::describe terrace::export terrace::files terrace::geodesy terrace::ingest terrace::query terrace::terrain terrace::web OpenSSL::Crypto
          prometheus-cpp::core spdlog::spdlog)
