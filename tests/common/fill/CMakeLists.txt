# The sketch stream's encoder needs a fill, so it is tested here.
if(TERRACE_CGAL)
  terrace_test(fill terrace::fill)
endif()
