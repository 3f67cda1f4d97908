find_package(spdlog REQUIRED)

terrace_program(terrace-server
  terrace::audit terrace::describe terrace::geodesy terrace::ingest terrace::intake terrace::net
  terrace::quadtree terrace::tracks spdlog::spdlog)
