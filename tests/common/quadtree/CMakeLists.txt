terrace_test(quadtree terrace::quadtree)

add_test(NAME MeshStream.WithNarrowVectors COMMAND quadtree_test --gtest_filter=MeshStream.AnyTile*)
set_tests_properties(MeshStream.WithNarrowVectors PROPERTIES
  LABELS quadtree ENVIRONMENT TERRACE_NARROW_VECTORS=1 TIMEOUT 300)
