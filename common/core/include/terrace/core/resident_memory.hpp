#pragma once

#ifndef TERRACE_BUILDING
#pragma message("terrace/core/resident_memory.hpp is deprecated: it is internal to Terrace")
#endif

#include <unistd.h>

#include <cstddef>
#include <fstream>

namespace terrace {

// Of this process; 0 on a system without /proc.
inline std::size_t resident_bytes() {
  std::size_t mapped_pages = 0;
  std::size_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

}  // namespace terrace
