#include "terrace/core/parsing.hpp"

#include "terrace/core/address.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace {
namespace {

TEST(Url, ReadsAPrefixAnAddressOfEitherKindAndTheMetadataRoute) {
  const Url url = parse_url("https://[::1]:8443/maps/v1/datasets/alps");
  EXPECT_TRUE(url.tls);
  EXPECT_EQ(url.address.host, "::1");
  EXPECT_EQ(url.prefix, "/maps");
  EXPECT_EQ(url.dataset, "alps");
  EXPECT_EQ(to_string(url), "https://[::1]:8443/maps/alps");
  EXPECT_EQ(parse_url("http://localhost/").address.port, 80);
  EXPECT_EQ(parse_url("http://localhost/").dataset, "");
}

TEST(Url, RefusesWhatCouldNotGoIntoARequest) {
  for (const char* text : {"localhost:8470/alps", "http://", "http://host:99999/alps",
                           "http://host/a b/alps", "http://ho\r\nst/alps"}) {
    EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "; ", [&] { parse_url(text); })) << text;
  }
}

TEST(Parsing, TakesAllOfANumberOrNone) {
  EXPECT_EQ(parse_degree_box("-72.5,44,-71,45e0").north, 45);
  for (const char* text : {"", "1,5", "5m", "-1", "nan"}) {
    EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "; ", [&] { parse_tolerance(text); }))
        << text;
  }
}

TEST(Levels, WindowsKeepTheirSamplesOnEitherSideOfTheOrigin) {
  for (std::int64_t first = -9; first < 9; ++first) {
    const Window window{first, -3, first + 6, 4};
    EXPECT_EQ(refined(refined(window, 2), -2), window);
    EXPECT_TRUE(window.contains(refined(refined(window, -2), 2)));
    EXPECT_TRUE(refined(coarsened_around(window, 2), 2).contains(window));
  }
}

}  // namespace
}  // namespace terrace
