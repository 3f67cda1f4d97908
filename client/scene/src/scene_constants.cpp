#include "scene_constants.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/geodesy/projector.hpp"
#include "terrace/scene/scene.hpp"

namespace terrace::inline scene {
namespace {

// A meridian needs panels small enough to end on it, from pole to pole.
constexpr std::int64_t kMostMeridianPanels = 4096;

std::optional<Meridian> meridian_of(const DatasetInfo& dataset) {
  const auto turn = columns_per_turn(dataset.geometry, dataset.extent);
  if (!turn) return std::nullopt;
  const std::int64_t west = dataset.extent.x0;
  const std::int64_t side = radius_of(FinePoint{west, west + *turn});
  if (dataset.extent.height() / side > kMostMeridianPanels) return std::nullopt;
  const std::int64_t top = dataset.extent.y0 & -side;
  const std::int64_t bottom = (dataset.extent.y1 + side - 2) & -side;
  return Meridian{west * kFineSample, (west + *turn) * kFineSample, top * kFineSample,
                  bottom * kFineSample, *turn < dataset.extent.width()};
}

}  // namespace

SceneConstants::SceneConstants(const World& world, const DatasetInfo& dataset, double height_factor)
    : root_level(top_level_of(dataset.extent)),
      meridian(meridian_of(dataset)),
      exaggeration(height_factor) {
  const Window& extent = dataset.extent;
  clip = {
      {extent.x0 * kFineSample, extent.y0 * kFineSample},
      {meridian ? meridian->east : (extent.x1 - 1) * kFineSample, (extent.y1 - 1) * kFineSample}};
  roots = tiles_owning(extent, root_level);
  std::erase_if(roots, [&](TileKey root) { return !clip.overlaps(square_of(root)); });

  // The roots make up a square of at most two by two, which holds the world's centre.
  double reach = 3 * to_samples(fine_side(root_level)) * world.sample_metres();
  if (world.curved())
    reach = world.globe() ? wgs84::kEquatorRadius : std::min(reach, 2 * wgs84::kEquatorRadius);
  reach += kMaxExaggeration * to_metres(std::max(-dataset.lowest, dataset.highest)).value;
  quantum = std::exp2(std::ceil(std::log2(reach)) - 30);
}

}  // namespace terrace::inline scene
