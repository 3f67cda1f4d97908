#include "terrace/cartography/value_colours.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace terrace::inline cartography {
namespace {

using ColourStop = std::pair<double, Rgb>;

Rgb colour_between(std::span<const ColourStop> stops, double value) {
  const auto above =
      std::ranges::lower_bound(stops.subspan(1, stops.size() - 2), value, {}, &ColourStop::first);
  const auto& [low, from] = *std::prev(above);
  const auto& [high, to] = *above;
  const double share = std::clamp((value - low) / (high - low), 0.0, 1.0);
  return blended(from, to, share);
}

}  // namespace

Rgb blended(Rgb from, Rgb to, double share) {
  Rgb colour{};
  for (std::size_t i = 0; i < colour.size(); ++i)
    colour[i] = static_cast<std::uint8_t>(std::lround(std::lerp(from[i], to[i], share)));
  return colour;
}

Overlaid verdict_tint(bool steep, double verdict) {
  if (std::isnan(verdict)) return {{90, 90, 100}, 0.4};
  if (verdict == 0) return {};
  if (verdict == 1) return {steep ? Rgb{214, 30, 40} : Rgb{0, 150, 214}, 0.55};
  return {{255, 190, 0}, 0.55};
}

Rgb slope_colour(double degrees) {
  constexpr std::array<ColourStop, 7> kStops{{{0, {255, 255, 255}},
                                              {12, {206, 232, 190}},
                                              {25, {250, 232, 90}},
                                              {32, {246, 156, 52}},
                                              {38, {218, 50, 40}},
                                              {48, {128, 40, 140}},
                                              {65, {30, 24, 60}}}};
  return colour_between(kStops, degrees);
}

Rgb aspect_colour(double degrees) {
  constexpr std::array<ColourStop, 5> kStops{{{0, {220, 70, 70}},
                                              {90, {235, 215, 80}},
                                              {180, {70, 190, 170}},
                                              {270, {80, 90, 210}},
                                              {360, {220, 70, 70}}}};
  return colour_between(kStops, degrees);
}

}  // namespace terrace::inline cartography
