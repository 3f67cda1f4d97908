terrace_module(analysis PUBLIC terrace::terrain PRIVATE terrace::geodesy)
# The viewshed's runs of bins must vectorise.
target_compile_options(terrace_analysis PRIVATE -fno-math-errno $<$<CONFIG:Release>:-O3>)
