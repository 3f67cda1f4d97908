terrace_module(quadtree PUBLIC terrace::core PRIVATE terrace::entropy)
# The slice coder's small loops must unroll, and the error gauge's must vectorise.
target_compile_options(terrace_quadtree PRIVATE $<$<CONFIG:Release>:-O3 -fno-trapping-math>)
