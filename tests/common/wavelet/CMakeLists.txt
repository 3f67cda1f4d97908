terrace_test(wavelet terrace::wavelet)
