find_package(glm REQUIRED)

terrace_module(export
  PUBLIC terrace::formats terrace::query
  PRIVATE terrace::describe terrace::geodesy terrace::terrain glm::glm)
