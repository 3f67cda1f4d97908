#pragma once

namespace terrace {

#if defined(__x86_64__) && defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__)

template <class Work>
[[gnu::target("avx2,bmi2"), gnu::flatten]] auto run_with_avx2(Work& work) {
  return work();
}

// Runs a copy of `work` that is compiled for AVX2, if the processor has it: plain x86-64 cannot
// multiply vectors of 32-bit integers. Both copies give the same results.
template <class Work>
auto with_wide_vectors(Work work) {
  const bool wide = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  return wide ? run_with_avx2(work) : work();
}

#else

template <class Work>
auto with_wide_vectors(Work work) {
  return work();
}

#endif

}  // namespace terrace
