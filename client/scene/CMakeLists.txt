find_package(glm REQUIRED)
find_package(Threads REQUIRED)
terrace_module(scene PUBLIC terrace::sdk terrace::quadtree glm::glm
  PRIVATE terrace::geodesy Threads::Threads)
