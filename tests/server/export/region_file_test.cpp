#include "terrace/export/region_file.hpp"

#include "../query/answered.hpp"

namespace terrace {
namespace {

// The most memory that making a file of 60 x 60 samples, 10 m apart, asks for.
std::size_t memory_for(std::string_view extension, Shaping shaping) {
  testing::MadeDataset made({0, 0, 60, 60}, testing::whole_hills);
  std::size_t most = 0;
  const Supervisor supervisor{.hold = [&](std::size_t bytes) { most = std::max(most, bytes); }};
  const auto snapshot = made.store->snapshot();
  TileSource source(*snapshot, made.cache, made.info, &supervisor);
  const auto format = std::ranges::find(output_formats(), extension, &OutputFormat::extension);
  settle_shaping(shaping, *format);
  region_file(source, *format, WholeDataset{}, Metres{1}, shaping, 1);
  return most;
}

TEST(RegionFile, ReservesMemoryByTheSizeOfItsOutput) {
  constexpr std::size_t kMegabyte = 1 << 20;
  EXPECT_LT(memory_for("tif", {.resolution = Metres{20}}), kMegabyte);
  EXPECT_GT(memory_for("tif", {.resolution = Metres{1}}), 600 * 600 * sizeof(float));
  EXPECT_GT(memory_for("r16", {.heightmap = 1025}), 1025 * 1025 * sizeof(float));
}

}  // namespace
}  // namespace terrace
