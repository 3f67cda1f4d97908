#include "blending.hpp"

#include "terrace/core/levels.hpp"
#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace::inline ingestion {
namespace {

using Kind = BlendedVertex::Kind;

// A valid vertex stands for the cell to its lower right, as in a void mask.
void fill_from_above(BlendedWindow& fine, BlendedWindow coarse) {
  fine.loss = std::max(fine.loss, coarse.loss);
  for (auto y = fine.window.y0; y < fine.window.y1; ++y) {
    for (auto x = fine.window.x0; x < fine.window.x1; ++x) {
      const BlendedVertex& owner = coarse[{x >> 1, y >> 1}];
      BlendedVertex& vertex = fine[{x, y}] = owner;
      if (((x | y) & 1) == 0 || !owner.valid()) continue;
      double sum = 0;
      Kind kind = Kind::kBetween;
      for (const auto end : diamond_of(Point<std::int64_t>{x, y}).ends) {
        const BlendedVertex& known = coarse[{end.x >> 1, end.y >> 1}];
        sum += known.valid() ? known.ticks : owner.ticks;
        if (!known.valid()) kind = Kind::kLeaning;
      }
      vertex = {sum / 2, owner.source_level, kind};
    }
  }
}

// The mean of the nearby offsets, the nearest counting most, fading out with the distance to it.
double pull_at(SamplePos p, const Window& window, const std::vector<double>& offsets) {
  constexpr int kReach = kBlendCells - 1;
  const Window near =
      window.clipped({p.x - kReach, p.y - kReach, p.x + kBlendCells, p.y + kBlendCells});
  double sum = 0;
  double weights = 0;
  double nearest = kBlendCells * kBlendCells;
  for (auto y = near.y0; y < near.y1; ++y) {
    for (auto x = near.x0; x < near.x1; ++x) {
      const double offset = offsets[window.offset_of({x, y})];
      if (std::isnan(offset)) continue;
      const auto squared = static_cast<double>((x - p.x) * (x - p.x) + (y - p.y) * (y - p.y));
      sum += offset / (squared * squared);
      weights += 1 / (squared * squared);
      nearest = std::min(nearest, squared);
    }
  }
  return weights == 0 ? 0 : sum / weights * (1 - std::sqrt(nearest) / kBlendCells);
}

const Pole* pole_on(std::span<const Pole> poles, std::int64_t row, int level) {
  const auto found = std::ranges::find(poles, row * (std::int64_t{1} << level), &Pole::row);
  return found == poles.end() ? nullptr : &*found;
}

void level_poles(BlendedWindow& ground, std::span<const Pole> poles, int level) {
  for (auto y = ground.window.y0; y < ground.window.y1; ++y) {
    const Pole* pole = pole_on(poles, y, level);
    if (pole == nullptr || !pole->ticks) continue;
    ground.loss = std::max(ground.loss, pole->loss);
    for (auto x = ground.window.x0; x < ground.window.x1; ++x) {
      BlendedVertex& vertex = ground[{x, y}];
      if (vertex.valid() && vertex.ticks != *pole->ticks)
        vertex = {*pole->ticks, vertex.source_level, Kind::kSample};
    }
  }
}

void lay_over(BlendedWindow& ground, const std::vector<double>& ticks, std::span<const Pole> poles,
              int layer_level, int level) {
  const Window& window = ground.window;
  std::vector<double> offsets(ticks.size());
  Window touched;
  for (auto y = window.y0; y < window.y1; ++y) {
    for (auto x = window.x0; x < window.x1; ++x) {
      const auto i = window.offset_of({x, y});
      BlendedVertex& vertex = ground.vertices[i];
      offsets[i] = ticks[i] - vertex.ticks;
      // Above its own level a layer adds no ground, or its vertices would claim whole cells.
      if (std::isnan(ticks[i]) || (layer_level < level && !vertex.valid())) continue;
      vertex = {ticks[i],
                layer_level == level ? static_cast<std::int8_t>(level) : vertex.source_level,
                Kind::kSample};
      touched =
          touched.joined({x - kBlendCells, y - kBlendCells, x + kBlendCells, y + kBlendCells});
    }
  }
  touched = touched.clipped(window);
  for (auto y = touched.y0; y < touched.y1; ++y) {
    if (pole_on(poles, y, level) != nullptr) continue;
    for (auto x = touched.x0; x < touched.x1; ++x) {
      BlendedVertex& vertex = ground[{x, y}];
      if (!std::isnan(ticks[window.offset_of({x, y})]) || !vertex.valid() ||
          vertex.source_level == level)
        continue;
      if (const double pull = pull_at({x, y}, window, offsets); pull != 0) {
        vertex = {vertex.ticks + pull, vertex.source_level, Kind::kBlended};
      }
    }
  }
}

}  // namespace

BlendedWindow blend_layers(std::deque<LayerReader>& layers, std::span<const Pole> poles, int level,
                           const Window& vertices) {
  const auto margin = kBlendCells * std::ranges::count_if(layers, [&](const LayerReader& layer) {
                        return layer.level() <= level;
                      });
  BlendedWindow ground{
      {vertices.x0 - margin, vertices.y0 - margin, vertices.x1 + margin, vertices.y1 + margin}};
  std::vector<std::pair<int, std::vector<double>>> laid;
  bool covered = false;
  for (LayerReader& layer : layers) {
    if (layer.level() > level) continue;
    std::vector<double> ticks = layer.read(level, ground.window, ground.loss);
    if (ticks.empty()) continue;
    covered |= layer.level() == level &&
               std::ranges::none_of(ticks, [](double t) { return std::isnan(t); });
    laid.emplace_back(layer.level(), std::move(ticks));
  }
  if (!covered && layers.front().level() > level) {
    fill_from_above(ground,
                    blend_layers(layers, poles, level + 1, coarsened_around(ground.window, 1)));
  }
  for (const auto& [layer_level, ticks] : laid) lay_over(ground, ticks, poles, layer_level, level);
  level_poles(ground, poles, level);
  return ground;
}

}  // namespace terrace::inline ingestion
