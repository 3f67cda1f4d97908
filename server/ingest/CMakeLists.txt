terrace_module(ingest PUBLIC terrace::quadtree terrace::store PRIVATE terrace::entropy)
# Its passes over whole tiles must vectorise.
target_compile_options(terrace_ingest PRIVATE $<$<CONFIG:Release>:-O3>)
