find_package(Boost 1.74 CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(Threads REQUIRED)

terrace_module(transport
  PUBLIC terrace::core $<BUILD_INTERFACE:Boost::headers>
  PRIVATE OpenSSL::SSL Threads::Threads)
