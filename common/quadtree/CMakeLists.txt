terrace_module(quadtree PUBLIC terrace::core PRIVATE terrace::entropy)
# The slice coder's small loops must unroll, and the error gauge's must vectorise. Vectors are
# passed only to functions that are inlined, so the warning about their calling convention does not apply.
target_compile_options(terrace_quadtree PRIVATE -Wno-psabi $<$<CONFIG:Release>:-O3 -fno-trapping-math>)
