#pragma once

// Checks frames by brute force, from nothing but what a renderer is given.

#include <gtest/gtest.h>

#include <cfloat>
#include <glm/geometric.hpp>
#include <unordered_map>

#include "test_pyramid.hpp"

namespace terrace::testing {

class FrameAudit {
 public:
  // `turn` is the number of columns around a globe.
  FrameAudit(const TestPyramid& pyramid, std::int64_t turn)
      : pyramid_(pyramid), turn_(turn * kFineSample), drawn_(pyramid.samples().area(), kNowhere) {}

  void take(SceneFrame frame) {
    std::map<std::uint64_t, PanelGeometry> earlier = std::exchange(geometry_, {});
    const std::uint64_t newest = earlier.empty() ? 0 : earlier.rbegin()->first;
    for (PanelGeometry& fresh : frame.fresh) earlier[fresh.id] = std::move(fresh);
    for (const DrawnPanel& panel : frame.panels)
      geometry_[panel.id] = std::move(earlier.at(panel.id));
    frame_ = std::move(frame);
    expect_watertight();
    double jump = 0;
    for (const bool start : {true, false}) {
      for (const DrawnPanel& panel : frame_.panels) {
        if (panel.id <= newest) continue;
        for_each_sample(panel, start, [&](glm::dvec3& drawn, glm::dvec3 position) {
          if (!start) drawn = position;
          if (start && drawn != kNowhere) jump = std::max(jump, glm::distance(drawn, position));
        });
      }
    }
    // Both surfaces are rounded to quanta along three axes, and a move is rounded to a float.
    EXPECT_LE(jump, (std::sqrt(3) + longest_move() * FLT_EPSILON) * frame_.quantum)
        << "the surface jumped";
    morphs_ += frame_.moves ? 1 : 0;
  }

  [[nodiscard]] const SceneFrame& frame() const { return frame_; }
  [[nodiscard]] int morphs() const { return morphs_; }
  [[nodiscard]] std::size_t triangles() const {
    std::size_t count = 0;
    for (const auto& [id, geometry] : geometry_) count += geometry.triangles.size();
    return count;
  }

  // Over all valid samples in the picture, but for those on the far side of a globe.
  [[nodiscard]] double pixel_error(const World& world, const SceneView& view) const {
    const Window& samples = pyramid_.samples();
    const Camera& camera = view.camera;
    double worst = 0;
    for (auto y = samples.y0; y < samples.y1; ++y) {
      for (auto x = samples.x0; x < samples.x1; ++x) {
        const double height = pyramid_.height({x, y});
        if (std::isnan(height)) continue;
        const GridPoint at =
            to_grid_point({x * pyramid_.fine_spacing(), y * pyramid_.fine_spacing()});
        const glm::dvec3 truth = world.place({at, height * view.exaggeration});
        const glm::dvec3 pixel = camera.project(truth);
        if (pixel.z <= 0 || pixel.x < 0 || pixel.y < 0 || pixel.x > camera.size.x ||
            pixel.y > camera.size.y ||
            (world.globe() && glm::dot(truth, camera.ray(pixel).direction) > 0)) {
          continue;
        }
        const glm::dvec3 drawn = drawn_[samples.offset_of({x, y})];
        if (drawn == kNowhere) return INFINITY;
        worst =
            std::max(worst, glm::distance(glm::dvec2(camera.project(drawn)), glm::dvec2(pixel)));
      }
    }
    return worst;
  }

 private:
  static constexpr glm::dvec3 kNowhere{1e30, 0, 0};

  [[nodiscard]] double longest_move() const {
    float longest = 0;
    for (const auto& [id, geometry] : geometry_) {
      for (const MorphVertex& vertex : geometry.vertices)
        longest = std::max(longest, glm::length(vertex.back));
    }
    return longest;
  }

  static FinePoint place_of(const DrawnPanel& panel, const MorphVertex& vertex) {
    const FinePoint first = square_of(panel.source).first;
    const int shift = panel.source.level + kFineShift;
    return {first.x + std::llround(std::ldexp(vertex.cell.x, shift)),
            first.y + std::llround(std::ldexp(vertex.cell.y, shift))};
  }

  // Whether an edge may be open: it runs outside the extent, or beside a tile that is all void.
  [[nodiscard]] bool on_rim(FinePoint a, FinePoint b) const {
    FineBox clip = frame_.clip;
    if (turn_ > 0) clip = {{clip.first.x - 1, clip.first.y}, {clip.last.x + 1, clip.last.y}};
    if (!clip.overlaps(
            {{std::min(a.x, b.x), std::min(a.y, b.y)}, {std::max(a.x, b.x), std::max(a.y, b.y)}})) {
      return true;
    }
    const auto is_void = [&](std::int64_t dx, std::int64_t dy) {
      const SamplePos p{
          (std::clamp((a.x + b.x) / 2, clip.first.x, clip.last.x) + dx) >> kFineShift,
          (std::clamp((a.y + b.y) / 2, clip.first.y, clip.last.y) + dy) >> kFineShift};
      return pyramid_.samples().contains(p) && std::isnan(pyramid_.height(p));
    };
    return is_void(0, 0) || is_void(-1, 0) || is_void(0, -1);
  }

  // Vertices move in straight lines, so two that agree at both ends agree at every phase.
  void expect_watertight() const {
    struct Welded {
      std::uint64_t number;
      MorphVertex vertex;
    };
    std::unordered_map<FinePoint, Welded, FinePointHash> welded;
    std::unordered_map<std::uint64_t, std::array<FinePoint, 2>> open;
    int mismatches = 0;
    for (const DrawnPanel& panel : frame_.panels) {
      const PanelGeometry& geometry = geometry_.at(panel.id);
      std::vector<std::uint64_t> numbers;
      for (MorphVertex vertex : geometry.vertices) {
        if (!panel.morphs) vertex.back = {};
        FinePoint at = place_of(panel, vertex);
        if (turn_ > 0 && at.x == frame_.clip.first.x + turn_) at.x -= turn_;
        const Welded& first = welded.try_emplace(at, Welded{welded.size(), vertex}).first->second;
        mismatches += first.vertex.position != vertex.position ||
                      first.vertex.back != vertex.back ||
                      first.vertex.slopes[1] != vertex.slopes[1];
        numbers.push_back(first.number);
      }
      for (const IndexTriangle& triangle : geometry.triangles) {
        for (int i = 0; i < 3; ++i) {
          const std::uint32_t a = triangle[i];
          const std::uint32_t b = triangle[(i + 1) % 3];
          const auto edge =
              std::min(numbers[a], numbers[b]) << 32 | std::max(numbers[a], numbers[b]);
          if (open.erase(edge) == 0) {
            open[edge] = {place_of(panel, geometry.vertices[a]),
                          place_of(panel, geometry.vertices[b])};
          }
        }
      }
    }
    EXPECT_EQ(mismatches, 0) << "panels disagree about vertices";
    std::erase_if(open, [&](const auto& edge) { return on_rim(edge.second[0], edge.second[1]); });
    EXPECT_EQ(open.size(), 0U) << "edges are open";
  }

  template <class Visit>
  void for_each_sample(const DrawnPanel& panel, bool start, Visit visit) {
    const PanelGeometry& geometry = geometry_.at(panel.id);
    for (const IndexTriangle& triangle : geometry.triangles) {
      std::array<glm::dvec2, 3> at{};
      glm::dmat3 corners{};
      for (int i = 0; i < 3; ++i) {
        const MorphVertex& vertex = geometry.vertices[triangle[i]];
        const FinePoint place = place_of(panel, vertex);
        at[i] = glm::dvec2(place.x, place.y) / static_cast<double>(pyramid_.fine_spacing());
        const glm::dvec3 back = start && panel.morphs ? vertex.back : glm::vec3(0);
        corners[i] = frame_.origin + (glm::dvec3(vertex.position) + back) * frame_.quantum;
      }
      const glm::ivec2 least = glm::ceil(glm::min(at[0], glm::min(at[1], at[2])));
      const glm::ivec2 most = glm::floor(glm::max(at[0], glm::max(at[1], at[2])));
      const Window box = pyramid_.samples().clipped({least.x, least.y, most.x + 1, most.y + 1});
      const auto cross = [](glm::dvec2 a, glm::dvec2 b) { return a.x * b.y - a.y * b.x; };
      const double area = cross(at[1] - at[0], at[2] - at[0]);
      for (auto y = box.y0; y < box.y1; ++y) {
        for (auto x = box.x0; x < box.x1; ++x) {
          const glm::dvec2 p = glm::dvec2(x, y) - at[0];
          const double u = cross(p, at[2] - at[0]) / area;
          const double v = cross(at[1] - at[0], p) / area;
          if (u < 0 || v < 0 || u + v > 1) continue;
          visit(drawn_[pyramid_.samples().offset_of({x, y})],
                corners * glm::dvec3(1 - u - v, u, v));
        }
      }
    }
  }

  const TestPyramid& pyramid_;
  std::int64_t turn_;
  SceneFrame frame_;
  std::map<std::uint64_t, PanelGeometry> geometry_;
  std::vector<glm::dvec3> drawn_;  // where each sample is at phase 1
  int morphs_ = 0;
};

}  // namespace terrace::testing
