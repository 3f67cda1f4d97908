terrace_module(wavelet PUBLIC terrace::core PRIVATE terrace::entropy)
# The transform and the models rely on the vectoriser.
target_compile_options(terrace_wavelet PRIVATE $<$<CONFIG:Release>:-O3>)
