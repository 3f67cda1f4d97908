#include "terrace/scene/ground.hpp"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>

namespace terrace::inline scene {
namespace {

// On level 0 and finer a void is the square around its sample; above, cells stand for many.
Cover cover_at(const CellCovers& covers, TileKey tile, FinePoint point) {
  const FinePoint first = square_of(tile).first;
  const std::int64_t cell = fine_side(tile.level) / kTileCells;
  const auto index = [&](std::int64_t offset) {
    return std::min<std::int64_t>((offset + (tile.level > 0 ? 0 : cell / 2)) / cell,
                                  kTileCells - 1);
  };
  return covers[index(point.y - first.y) * kTileCells + index(point.x - first.x)];
}

}  // namespace

SceneGround::SceneGround(World world, const DatasetInfo& dataset, double exaggeration)
    : world_(std::move(world)),
      extent_(dataset.extent),
      exaggeration_(exaggeration),
      tallest_(to_metres(std::max(-dataset.lowest, dataset.highest)).value * exaggeration),
      root_level_(top_level_of(extent_)),
      finest_level_(root_level_) {}

void SceneGround::add(TileKey square, std::shared_ptr<const CompactTree> tree,
                      SharedCovers covers) {
  finest_level_ = std::min(finest_level_, square.level);
  parts_[square] = {std::move(tree), std::move(covers)};
}

GroundPoint SceneGround::at(GridPoint point) const {
  const auto within = [](double value, std::int64_t first, std::int64_t end) {
    return std::clamp(value, static_cast<double>(first), static_cast<double>(end - 1));
  };
  GroundPoint found{
      {within(point.x, extent_.x0, extent_.x1), within(point.y, extent_.y0, extent_.y1)}};
  if (world_.globe()) point.x = found.at.x;
  const FinePoint fine = to_fine_point(found.at);
  for (int level = root_level_; level >= finest_level_; --level) {
    const auto part = parts_.find(key_at(fine, level));
    if (part == parts_.end()) continue;
    const auto& [tree, covers] = part->second;
    found.height = to_metres(tree->height_at(fine));
    found.error = to_metres(tree->error(0));
    found.valid = found.at.x == point.x && found.at.y == point.y &&
                  (!covers || cover_at(*covers, tree->key(), fine) == Cover::kValid);
    break;
  }
  return found;
}

glm::dvec3 SceneGround::position_of(const GroundPoint& point) const {
  return world_.place({point.at, point.height.value * exaggeration_});
}

double SceneGround::clearance(glm::dvec3 position) const {
  return glm::distance(position, position_of(at(world_.locate(position).at)));
}

std::optional<GroundPoint> SceneGround::hit(const Ray& ray) const {
  struct Probe {
    GroundPoint ground;
    bool over;  // the extent
    bool above;
  };
  const auto probe = [&](double distance) {
    const Spot spot = world_.locate(ray.at(distance));
    const GroundPoint ground = at(spot.at);
    return Probe{ground, world_.globe() || (ground.at.x == spot.at.x && ground.at.y == spot.at.y),
                 spot.altitude > ground.height.value * exaggeration_};
  };
  const double end = glm::distance(ray.origin, world_.centre()) + 2 * world_.span() + tallest_;
  Probe last = probe(0);
  for (double near = 0; near < end;) {
    // Safe on slopes up to 75 degrees, and a few pixels long where the ray grazes.
    const double gap = glm::distance(ray.at(near), position_of(last.ground));
    double far = near + std::max(gap / 4, (near + 1) / 400);
    const Probe next = probe(far);
    if (next.over && next.above != last.above) {
      for (int round = 0; round < 32; ++round) {
        const double middle = (near + far) / 2;
        (probe(middle).above == last.above ? near : far) = middle;
      }
      return probe(far).ground;
    }
    last = next;
    near = far;
  }
  return std::nullopt;
}

}  // namespace terrace::inline scene
