#include "route_table.hpp"

#include <gtest/gtest.h>

#include "access.hpp"

namespace terrace {
namespace {

RouteMatch match_of(std::string_view target) {
  return match_route(Target(target).path());
}

TEST(RouteTable, NamesThePartsOfAPath) {
  const RouteMatch match = match_of("/v1/datasets/my%20site/cesium/3/4/5.terrain?v=1");
  EXPECT_EQ(match.parts,
            (decltype(match.parts){{"dataset", "my site"}, {"z", "3"}, {"x", "4"}, {"y", "5"}}));
  EXPECT_EQ(match_of("/v1/datasets/a/region.tar.gz").parts.at("format"), "tar.gz");
  EXPECT_EQ(match_of("/v1/datasets/a/cesium/3/4/5.png").route->pattern, "v1/datasets/{dataset}/**");
  EXPECT_EQ(match_of("/v2/anything/at/all").route->pattern, "**");
}

TEST(RouteTable, HasNoRouteThatAnEarlierOneHides) {
  for (const Route& route : route_table()) {
    std::string path = "/" + std::string(route.pattern);
    if (path.ends_with("**")) path += "/a/b/c/d/e/f/g/h";
    EXPECT_EQ(match_of(path).route, &route) << route.pattern;
  }
}

// Else a token for one dataset could read another, or be served its cached responses.
TEST(RouteTable, GuardsEveryRouteThatNamesADataset) {
  for (const Route& route : route_table()) {
    const auto names = [&](const char* part) {
      return route.pattern.find(part) != std::string_view::npos;
    };
    EXPECT_EQ(names("{dataset}"), route.audience == Audience::kDataset) << route.pattern;
    EXPECT_EQ(names("{datasets}"), route.audience == Audience::kDatasetList) << route.pattern;
    EXPECT_TRUE(names("{dataset}") || route.store_use != StoreUse::kEachRevision) << route.pattern;
  }
  using Names = std::vector<std::string>;
  EXPECT_EQ(need_of(match_of("/v1/datasets/a,b/preview.png")).datasets, Names{"a,b"});
  EXPECT_EQ(need_of(match_of("/opentopodata/v1/a,b")).datasets, (Names{"a", "b"}));
  EXPECT_EQ(need_of(match_of("/v1/datasets")).datasets, Names{});
  for (const char* path : {"/metrics", "/v1/other", "/opentopodata/v1"}) {
    EXPECT_EQ(need_of(match_of(path)).datasets, Names{kWholeServer}) << path;
  }
}

}  // namespace
}  // namespace terrace
