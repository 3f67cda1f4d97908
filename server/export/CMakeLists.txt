find_package(glm REQUIRED)

terrace_module(export
  PUBLIC terrace::query terrace::writers
  PRIVATE terrace::describe terrace::geodesy terrace::terrain glm::glm)
