find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp REQUIRED)
find_package(spdlog REQUIRED)
find_package(ZLIB REQUIRED)

terrace_module(net
  PUBLIC terrace::store
  PRIVATE terrace::describe terrace::export terrace::ingest terrace::query terrace::transport
          OpenSSL::Crypto prometheus-cpp::core spdlog::spdlog ZLIB::ZLIB)

# Beast is slow to compile, so the files that use it are a unit of their own.
file(GLOB requests CONFIGURE_DEPENDS src/*.cpp)
file(GLOB sockets CONFIGURE_DEPENDS src/sockets/*.cpp)
target_sources(terrace_net PRIVATE ${sockets})
set_target_properties(terrace_net PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${requests} PROPERTIES UNITY_GROUP requests)
set_source_files_properties(${sockets} PROPERTIES UNITY_GROUP sockets)
