terrace_module(seal PUBLIC terrace::wavelet PRIVATE terrace::entropy)
# The format's arithmetic wraps, and its rows rely on the vectoriser. Vectors are passed only to
# functions that are inlined, so the warning about their calling convention does not apply.
target_compile_options(terrace_seal PRIVATE -fwrapv -fno-math-errno -Wno-psabi $<$<CONFIG:Release>:-O3>)
