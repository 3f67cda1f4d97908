# CGAL's triangulations are under the GPL, and so is any program that is built with them.
option(TERRACE_CGAL "Fill surfaces from sketches with CGAL" ON)

terrace_module(fill PUBLIC terrace::sketch)
if(TERRACE_CGAL)
  # Only its headers are needed. Its CMake package would change the flags of the whole build.
  find_path(CGAL_INCLUDE_DIR CGAL/Constrained_Delaunay_triangulation_2.h REQUIRED)
  target_include_directories(terrace_fill SYSTEM PRIVATE ${CGAL_INCLUDE_DIR})
  target_compile_definitions(terrace_fill PRIVATE TERRACE_CGAL CGAL_NDEBUG CGAL_DISABLE_GMP)
  target_compile_options(terrace_fill PRIVATE -frounding-math)
endif()
