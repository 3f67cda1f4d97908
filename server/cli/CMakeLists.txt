find_package(spdlog REQUIRED)

terrace_program(terrace-server
  terrace::audit terrace::describe terrace::export terrace::geodesy terrace::ingest terrace::source_flags terrace::api
  terrace::files terrace::sdk terrace::session terrace::quadtree terrace::tracks spdlog::spdlog)
