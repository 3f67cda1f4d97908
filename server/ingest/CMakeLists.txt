terrace_module(ingest PUBLIC terrace::store PRIVATE terrace::entropy terrace::quadtree)
# Its passes over whole tiles must vectorise.
target_compile_options(terrace_ingest PRIVATE $<$<CONFIG:Release>:-O3>)
