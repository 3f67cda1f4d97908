#include "map_face.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <utility>
#include "terrace/core/round_numbers.hpp"

namespace terrace::inline cartography {
namespace {

constexpr Ink kMapContourInk{140, 84, 36};

// Keeps labels apart, and within the frame.
class LabelRoom {
 public:
  explicit LabelRoom(GridPoint frame) : frame_(frame) {}

  bool take(GridPoint middle, GridPoint half) {
    const auto meets = [&](const auto& other) {
      return std::abs(middle.x - other.first.x) < half.x + other.second.x &&
             std::abs(middle.y - other.first.y) < half.y + other.second.y;
    };
    if (middle.x < half.x || middle.y < half.y || middle.x + half.x > frame_.x ||
        middle.y + half.y > frame_.y || std::ranges::any_of(taken_, meets))
      return false;
    reserve(middle, half);
    return true;
  }
  void reserve(GridPoint middle, GridPoint half) { taken_.emplace_back(middle, half); }

 private:
  GridPoint frame_;
  std::vector<std::pair<GridPoint, GridPoint>> taken_;
};

double points_apart(GridPoint a, GridPoint b) {
  return std::hypot(a.x - b.x, a.y - b.y);
}

// On the first side that has room. False if none has.
bool label_mark(Canvas& canvas, LabelRoom& room, const MapMark& mark, Ink ink) {
  constexpr double kHalfLine = 4.5;
  const double half = canvas.text_width(mark.text) / 2;
  const auto [x, y] = mark.at;
  for (const GridPoint middle : {GridPoint{x + half + 5, y}, GridPoint{x - half - 5, y},
                                 GridPoint{x, y - 9}, GridPoint{x, y + 9}}) {
    if (!room.take(middle, {half + 1, kHalfLine})) continue;
    canvas.text({middle.x - half, middle.y + 2.7}, mark.text, ink, true);
    return true;
  }
  return false;
}

void draw_waypoints(Canvas& canvas, LabelRoom& room, const FieldMap& map) {
  canvas.set_font(7.5, true);
  for (const MapMark& mark : map.waypoints) {
    canvas.line(mark.at, mark.at, 7, kPaper);
    canvas.line(mark.at, mark.at, 5, kTrackInk);
    room.reserve(mark.at, {3, 3});
  }
  for (const MapMark& mark : map.waypoints) label_mark(canvas, room, mark, kTrackInk);
}

void draw_summits(Canvas& canvas, LabelRoom& room, const FieldMap& map) {
  constexpr double kLeastApart = 44;
  canvas.set_font(7, true);
  std::vector<GridPoint> drawn;
  for (const MapMark& mark : map.summits) {
    const auto is_near = [&](GridPoint other) {
      return points_apart(other, mark.at) < kLeastApart;
    };
    if (!map.shows(mark.at) || std::ranges::any_of(drawn, is_near) ||
        !room.take(mark.at, {2.5, 2.5}) || !label_mark(canvas, room, mark, kMapTextInk))
      continue;
    const auto [x, y] = drawn.emplace_back(mark.at);
    canvas.area(std::array<GridPoint, 3>{{{x, y - 3}, {x + 2.7, y + 1.8}, {x - 2.7, y + 1.8}}},
                kMapTextInk);
  }
}

// Along stretches that are nearly straight.
void label_contours(Canvas& canvas, LabelRoom& room, const FieldMap& map) {
  constexpr double kLeastApart = 42;
  constexpr double kLeastApartOnLevel = 170;
  canvas.set_font(6);
  std::vector<std::pair<GridPoint, double>> drawn;
  for (const MapContour& contour : map.contours) {
    if (!contour.labelled) continue;
    const std::string text = rounded_text(contour.height, 3);
    const double width = canvas.text_width(text) + 2;
    const MapLine& line = contour.line;
    double run = 0;
    for (std::size_t first = 0, last = 1; last < line.size(); ++last) {
      run += points_apart(line[last - 1], line[last]);
      if (run < width) continue;
      const GridPoint from = line[std::exchange(first, last)];
      const GridPoint to = line[last];
      const GridPoint middle{(from.x + to.x) / 2, (from.y + to.y) / 2};
      const auto is_near = [&](const auto& other) {
        return points_apart(other.first, middle) <
               (other.second == contour.height ? kLeastApartOnLevel : kLeastApart);
      };
      if (points_apart(from, to) < 0.9 * std::exchange(run, 0) || !map.shows(middle) ||
          std::ranges::any_of(drawn, is_near) ||
          !room.take(middle, {std::abs(to.x - from.x) / 2 + 3, std::abs(to.y - from.y) / 2 + 3}))
        continue;
      drawn.emplace_back(middle, contour.height);
      canvas.turned_text(middle,
                         std::remainder(std::atan2(to.y - from.y, to.x - from.x), std::numbers::pi),
                         text, kMapContourInk);
    }
  }
}

// Where a line crosses a side of the frame, which lies at `edge` along `axis`.
std::optional<GridPoint> crossing_of(const MapLine& line, double GridPoint::* axis, double edge) {
  for (std::size_t i = 1; i < line.size(); ++i) {
    const double share = (edge - line[i - 1].*axis) / (line[i].*axis - line[i - 1].*axis);
    if (share >= 0 && share <= 1)
      return GridPoint{std::lerp(line[i - 1].x, line[i].x, share),
                       std::lerp(line[i - 1].y, line[i].y, share)};
  }
  return std::nullopt;
}

}  // namespace

void draw_map_face(Canvas& canvas, const FieldMap& map) {
  const GridPoint frame = map.layout.frame;
  canvas.clip(frame);
  if (map.circle) canvas.clip_to_circle(map.circle->middle, map.circle->radius);
  canvas.picture(map.width, map.ground, frame);
  for (const MapContour& contour : map.contours)
    canvas.line(contour.line, contour.labelled ? 0.6 : 0.25, kMapContourInk, 0.85);
  canvas.unclip();
  canvas.clip(frame);
  for (const MapGridLine& line : map.grid) canvas.line(line.line, 0.4, kMapGridInk, 0.8);
  for (const MapLine& track : map.tracks) canvas.line(track, 3, kPaper, 0.7);
  for (const MapLine& track : map.tracks) canvas.line(track, 1.5, kTrackInk);
  LabelRoom room(frame);
  draw_waypoints(canvas, room, map);
  draw_summits(canvas, room, map);
  label_contours(canvas, room, map);
  canvas.unclip();
}

void label_map_grid(Canvas& canvas, const FieldMap& map, bool inside) {
  const GridPoint frame = map.layout.frame;
  for (const MapGridLine& line : map.grid) {
    canvas.set_font(5.5);
    const double lead = canvas.text_width(line.lead);
    canvas.set_font(8.5, true);
    const double width = lead + canvas.text_width(line.digits);
    const auto across = line.easting ? &GridPoint::y : &GridPoint::x;
    const auto along = line.easting ? &GridPoint::x : &GridPoint::y;
    for (const bool far : {false, true}) {
      const auto at = crossing_of(line.line, across, far ? frame.*across : 0);
      if (!at || (*at).*along < 8 || (*at).*along > frame.*along - 8) continue;
      const bool after = far != inside;
      const GridPoint start = line.easting ? GridPoint{at->x - width / 2, at->y + (after ? 10 : -4)}
                                           : GridPoint{at->x + (after ? 3 : -3 - width), at->y + 3};
      canvas.set_font(5.5);
      canvas.text({start.x, start.y - 2}, line.lead, kMapGridInk, inside);
      canvas.set_font(8.5, true);
      canvas.text({start.x + lead, start.y}, line.digits, kMapGridInk, inside);
    }
  }
}

}  // namespace terrace::inline cartography
