find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog REQUIRED)
find_package(ZLIB REQUIRED)

terrace_module(http
  PUBLIC terrace::core
  PRIVATE terrace::transport nlohmann_json::nlohmann_json OpenSSL::Crypto spdlog::spdlog ZLIB::ZLIB)

# Beast is slow to compile, so the files that use it are a unit of their own.
file(GLOB messages CONFIGURE_DEPENDS src/*.cpp)
file(GLOB sockets CONFIGURE_DEPENDS src/sockets/*.cpp)
target_sources(terrace_http PRIVATE ${sockets})
set_target_properties(terrace_http PROPERTIES UNITY_BUILD_MODE GROUP)
set_source_files_properties(${messages} PROPERTIES UNITY_GROUP messages)
set_source_files_properties(${sockets} PROPERTIES UNITY_GROUP sockets)
