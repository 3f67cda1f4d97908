// A segment against the surface, one finest triangle at a time. Both are straight over a triangle,
// so the ends of each stretch decide it exactly.

#include <cmath>
#include <limits>

#include "terrain_state.hpp"

namespace terrace {
namespace {

// The part of a segment over one triangle, from share `begin` of its length to share `end`.
struct Stretch {
  double begin = 0;
  double end = 1;
  bool known = false;
  double clearance_at_begin = 0;  // in metres
  double clearance_at_end = 0;
  double error = 0;
};

// The shares at which a coordinate that goes from `from` to `to` is whole.
class Crossings {
 public:
  Crossings(double from, double to, double after)
      : from_(from),
        change_(to - from),
        step_(change_ < 0 ? -1 : 1),
        line_(std::round(from + after * change_) - step_) {}

  double first_after(double share) {
    if (change_ == 0) return std::numeric_limits<double>::infinity();
    while ((line_ - from_) / change_ <= share) line_ += step_;
    return (line_ - from_) / change_;
  }

 private:
  double from_;
  double change_;
  double step_;
  double line_;
};

// Narrows `inside` to where the coordinate is between `low` and `high`.
void clip_stretch(Stretch& inside, double from, double to, std::int64_t low, std::int64_t high) {
  const double to_low = static_cast<double>(low) - from;
  const double to_high = static_cast<double>(high) - from;
  if (from == to) {
    if (to_low > 0 || to_high < 0) inside.end = -1;
    return;
  }
  inside.begin = std::max(inside.begin, std::min(to_low / (to - from), to_high / (to - from)));
  inside.end = std::min(inside.end, std::max(to_low / (to - from), to_high / (to - from)));
}

// Visits stretches in order until `visit` returns false.
template <class Visit>
void walk(const Terrain::State& state, Position from, Position to, Stretch inside, Visit visit) {
  // Far enough for any real ray, and near enough that whole numbers stay distinct.
  constexpr double kFurthest = 1e14;
  const GridPoint a = state.to_frame(from.place);
  const GridPoint b = state.to_frame(to.place);
  const Window& frame = state.frame;
  clip_stretch(inside, a.x, b.x, frame.x0, frame.x1 - 1);
  clip_stretch(inside, a.y, b.y, frame.y0, frame.y1 - 1);
  const bool sound = std::abs(a.x) + std::abs(a.y) + std::abs(b.x) + std::abs(b.y) < kFurthest;
  if (!sound || inside.begin > 0 || inside.end < 1) visit(Stretch());
  if (!sound) return;
  std::array lines{Crossings(a.x, b.x, inside.begin), Crossings(a.y, b.y, inside.begin),
                   Crossings((a.x + a.y) / 2, (b.x + b.y) / 2, inside.begin),
                   Crossings((a.x - a.y) / 2, (b.x - b.y) / 2, inside.begin)};
  for (double share = inside.begin; share < inside.end;) {
    Stretch stretch{share, inside.end};
    for (Crossings& line : lines) stretch.end = std::min(stretch.end, line.first_after(share));
    const double middle = (stretch.begin + stretch.end) / 2;
    if (const auto ground =
            state.ground_at({std::lerp(a.x, b.x, middle), std::lerp(a.y, b.y, middle)})) {
      const double rise = ground->facet.rise_x * (b.x - a.x) + ground->facet.rise_y * (b.y - a.y);
      const auto clearance = [&](double at) {
        return std::lerp(from.height.value, to.height.value, at) -
               to_metres(ground->facet.height + rise * (at - middle)).value;
      };
      stretch = {stretch.begin,
                 stretch.end,
                 true,
                 clearance(stretch.begin),
                 clearance(stretch.end),
                 to_metres(ground->error).value};
    }
    if (!visit(stretch)) return;
    share = stretch.end;
  }
}

}  // namespace

std::optional<double> Terrain::State::walk_to_hit(Position from, Position to, double begin,
                                                  double end) const {
  std::optional<double> hit;
  walk(*this, from, to, {begin, end}, [&](const Stretch& stretch) {
    const double before = stretch.clearance_at_begin;
    const double after = stretch.clearance_at_end;
    if (!stretch.known || std::min(before, after) > 0) return true;
    hit = before <= 0 ? stretch.begin
                      : std::lerp(stretch.begin, stretch.end, before / (before - after));
    return false;
  });
  return hit;
}

std::optional<Position> Terrain::first_hit(Position from, Position to) const {
  const std::optional<double> hit = state_->walk_to_hit(from, to, 0, 1);
  if (!hit) return std::nullopt;
  return Position{
      {std::lerp(from.place.x, to.place.x, *hit), std::lerp(from.place.y, to.place.y, *hit)},
      {std::lerp(from.height.value, to.height.value, *hit)}};
}

Sight Terrain::line_of_sight(Position from, Position to) const {
  Sight sight = Sight::kVisible;
  walk(*state_, from, to, {}, [&](const Stretch& stretch) {
    const double least = std::min(stretch.clearance_at_begin, stretch.clearance_at_end);
    if (!stretch.known) {
      sight = Sight::kUnknown;
    } else if (least < -stretch.error) {
      sight = Sight::kHidden;
    } else if (least < stretch.error && sight == Sight::kVisible) {
      sight = Sight::kTooCloseToCall;
    }
    return sight != Sight::kHidden;
  });
  return sight;
}

}  // namespace terrace
