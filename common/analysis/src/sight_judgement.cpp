// Bounds on a ray's clearance, from the bounds on the ground under it and at its two ends.

#include <algorithm>

#include "quadratic.hpp"
#include "terrace/analysis/sight_path.hpp"

namespace terrace::inline analysis {
namespace {

// Of a piece from one end of the path. The errors of two points of one surface differ by at most
// twice its bound for each cell between them. That matters within a cell of a short mast, whose
// foot is wrong by as much as the ground beside it.
struct Nearness {
  double at_begin = INFINITY;  // the most that their errors differ
  double at_end = INFINITY;
};

std::vector<Nearness> nearness_to_end(std::span<const PathPiece> pieces, bool last) {
  std::vector<Nearness> found(pieces.size());
  const PathPiece& end = last ? pieces.back() : pieces.front();
  double apart = 0;
  for (std::size_t step = 0; step < pieces.size() && apart < 2 * end.error; ++step) {
    const std::size_t i = last ? pieces.size() - 1 - step : step;
    const PathPiece& piece = pieces[i];
    if (piece.terrain != end.terrain || !piece.known()) break;
    const double cells =
        std::abs(piece.exit.x - piece.entry.x) + std::abs(piece.exit.y - piece.entry.y);
    const double further = apart + 2 * piece.error * cells;
    found[i] = last ? Nearness{further, apart} : Nearness{apart, further};
    apart = further;
  }
  return found;
}

class RayJudge {
 public:
  RayJudge(const SightPath& path, const SightOptions& options, double fresnel_share)
      : options_(options),
        fresnel_share_(fresnel_share),
        pieces_(path.pieces()),
        length_(path.length().value),
        start_(pieces_.front().ground(0) + options.from_mast.value),
        finish_(pieces_.back().ground(1) + options.to_mast.value),
        nearness_{nearness_to_end(pieces_, false), nearness_to_end(pieces_, true)} {}

  [[nodiscard]] PieceClearance over(std::size_t index) const {
    PieceClearance found;
    if (pieces_[index].known()) lower(found, index, 0, 1);
    return found;
  }

 private:
  [[nodiscard]] double zone_at(double distance) const {
    return fresnel_share_ * options_.fresnel_radius({distance}, {length_}).value;
  }

  // The zone's edge is taken as straight between two shares of the piece, once it nearly is.
  void lower(PieceClearance& found, std::size_t index, double first, double last) const {
    constexpr double kMostSag = 2e-4;
    const PathPiece& piece = pieces_[index];
    const std::array shares{first, (first + last) / 2, last};
    std::array<double, 3> distance{};
    for (int i = 0; i < 3; ++i) distance[i] = std::lerp(piece.begin, piece.end, shares[i]);
    const std::array zone{zone_at(distance[0]), zone_at(distance[2])};
    const double sag = std::max(zone_at(distance[1]) - (zone[0] + zone[1]) / 2, 0.0);
    if (sag > kMostSag && last - first > 1e-9) {
      lower(found, index, first, shares[1]);
      lower(found, index, shares[1], last);
      return;
    }
    std::array<double, 3> clearance{};
    for (int i = 0; i < 3; ++i) {
      clearance[i] = std::lerp(start_, finish_, distance[i] / length_) - piece.ground(shares[i]) -
                     options_.fall() * distance[i] * (length_ - distance[i]) -
                     std::lerp(zone[0], zone[1], i / 2.0);
    }
    const LowestPoint held = lowest_of_parabola(clearance[0], clearance[1], clearance[2]);
    if (held.value < found.held) {
      found.held = held.value;
      found.distance = std::lerp(distance[0], distance[2], held.share);
    }
    double lowest = -HUGE_VAL;
    const std::array before = errors_at(index, first);
    const std::array after = errors_at(index, last);
    for (std::size_t way = 0; way < before.size(); ++way) {
      if (!std::isfinite(before[way] + after[way])) continue;
      const auto moved = [&](double sign) {
        return lowest_of_parabola(clearance[0] + sign * before[way],
                                  clearance[1] + sign * (before[way] + after[way]) / 2,
                                  clearance[2] + sign * after[way])
            .value;
      };
      lowest = std::max(lowest, moved(-1));
      found.highest = std::min(found.highest, moved(1));
    }
    found.lowest = std::min(found.lowest, lowest - 2 * sag);
  }

  // Three bounds on the clearance's error, each of them straight along the piece.
  [[nodiscard]] std::array<double, 3> errors_at(std::size_t index, double share) const {
    const PathPiece& piece = pieces_[index];
    const double along = std::lerp(piece.begin, piece.end, share) / length_;
    const double first = pieces_.front().error;
    const double last = pieces_.back().error;
    const auto apart = [&](int end) {
      const auto [at_begin, at_end] = nearness_[end][index];
      return std::isfinite(at_begin) ? std::lerp(at_begin, at_end, share) : HUGE_VAL;
    };
    return {piece.error + std::lerp(first, last, along), apart(0) + along * (first + last),
            apart(1) + (1 - along) * (first + last)};
  }

  const SightOptions& options_;
  double fresnel_share_;
  std::span<const PathPiece> pieces_;
  double length_;
  double start_;  // the ray's heights at its ends
  double finish_;
  std::array<std::vector<Nearness>, 2> nearness_;
};

}  // namespace

PathJudgement judge(const SightPath& path, const SightOptions& options, double fresnel_share) {
  const std::span<const PathPiece> pieces = path.pieces();
  PathJudgement found;
  if (!pieces.front().known() || !pieces.back().known()) return found;
  const RayJudge ray(path, options, fresnel_share);
  PieceClearance all;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const PieceClearance& own = found.pieces.emplace_back(ray.over(i));
    all = {std::min(all.held, own.held), own.held < all.held ? own.distance : all.distance,
           std::min(all.lowest, own.lowest), std::min(all.highest, own.highest)};
  }
  found.verdict = {
      all.highest < -kGrazeMetres                       ? Sight::kHidden
      : !std::ranges::all_of(pieces, &PathPiece::known) ? Sight::kUnknown
      : all.lowest < -kGrazeMetres                      ? Sight::kTooCloseToCall
                                                        : Sight::kVisible,
      Clearance{{{all.held}, {std::max(all.held - all.lowest, all.highest - all.held)}},
                {all.distance}}};
  return found;
}

SightLine sight_line_of(const SightPath& path, const SightOptions& options) {
  SightLine line{
      .ray = judge(path, options, 0).verdict, .length = path.length(), .bearing = path.bearing()};
  if (options.megahertz) line.fresnel = judge(path, options, kClearFresnelShare).verdict;
  const auto add_point = [&](const PathPiece& piece, double share) {
    SightPoint& point = line.profile.emplace_back(Metres{std::lerp(piece.begin, piece.end, share)});
    if (piece.known()) point.ground = {{piece.ground(share)}, {piece.error}};
  };
  for (const PathPiece& piece : path.pieces()) {
    add_point(piece, 0);
    if (piece.in_dataset && !piece.held) line.not_held.value += piece.end - piece.begin;
  }
  add_point(path.pieces().back(), 1);
  return line;
}

}  // namespace terrace::inline analysis
