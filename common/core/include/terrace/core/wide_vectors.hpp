#pragma once

#ifndef TERRACE_BUILDING
#pragma message("terrace/core/wide_vectors.hpp is deprecated: it is internal to Terrace")
#endif

#include <cstdlib>

namespace terrace {

#if defined(__x86_64__) && defined(__OPTIMIZE__)

template <class Work>
[[gnu::target("avx2,bmi2"), gnu::flatten]] auto run_with_avx2(Work& work) {
  return work();
}

// TERRACE_NARROW_VECTORS lets a test run the other copy on any processor.
inline bool has_wide_vectors() {
  static const bool wide = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                           std::getenv("TERRACE_NARROW_VECTORS") == nullptr;
  return wide;
}

// Runs a copy of `work` that is compiled for AVX2, if the processor has it: plain x86-64 cannot
// multiply vectors of 32-bit integers. Both copies give the same results.
template <class Work>
auto with_wide_vectors(Work work) {
  return has_wide_vectors() ? run_with_avx2(work) : work();
}

#else

template <class Work>
auto with_wide_vectors(Work work) {
  return work();
}

#endif

}  // namespace terrace
