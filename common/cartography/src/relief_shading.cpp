#include "terrace/cartography/relief_shading.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace terrace::inline cartography {
namespace {

using Tint = std::array<double, 3>;

// Evenly spaced, from the lowest ground to the highest, and from the shore to the deepest sea.
constexpr std::array<Tint, 7> kLandTints{{{112, 158, 116},
                                          {160, 188, 134},
                                          {212, 210, 156},
                                          {222, 196, 146},
                                          {204, 170, 136},
                                          {208, 196, 186},
                                          {246, 246, 246}}};
constexpr std::array<Tint, 4> kSeaTints{
    {{176, 214, 230}, {112, 166, 208}, {62, 112, 172}, {32, 62, 122}}};
constexpr Tint kShadow{34, 42, 70};
constexpr Tint kSunlight{255, 252, 236};

Tint mixed(const Tint& from, const Tint& to, double share) {
  Tint tint{};
  for (std::size_t i = 0; i < tint.size(); ++i) tint[i] = from[i] + share * (to[i] - from[i]);
  return tint;
}

Tint tint_at(std::span<const Tint> ramp, double share) {
  const double position = std::clamp(share, 0.0, 1.0) * static_cast<double>(ramp.size() - 1);
  const std::size_t below = std::min(static_cast<std::size_t>(position), ramp.size() - 2);
  return mixed(ramp[below], ramp[below + 1], position - static_cast<double>(below));
}

// 1 on level ground. The sun stands in the north-west, 45° up, and the sky fills the shadows.
double light_on(GroundSlope slope) {
  const double up = 1 / std::sqrt(1 + slope.east * slope.east + slope.north * slope.north);
  const double sun = up * (1 + (slope.east - slope.north) * std::sqrt(0.5));
  return 0.72 * std::max(sun, 0.0) + 0.28 * up;
}

}  // namespace

void ReliefShading::survey(double metres, GroundSlope slope) {
  lowest_ = std::min(lowest_, metres);
  highest_ = std::max(highest_, metres);
  steepness_ += std::min(std::sqrt(slope.east * slope.east + slope.north * slope.north), 1.0);
  ++samples_;
}

std::array<std::uint8_t, 3> ReliefShading::colour(double metres, GroundSlope slope) const {
  // Polders and coastal noise lie a little below zero, and are land.
  constexpr double kSurelySea = -100;
  const bool has_sea = lowest_ < kSurelySea || highest_ < 0;
  Tint tint{};
  if (has_sea && metres < 0) {
    const double shore = std::min(highest_, 0.0);
    tint = tint_at(kSeaTints, (shore - metres) / std::max(shore - lowest_, 1.0));
  } else {
    const double foot = has_sea ? 0 : lowest_;
    const double share = (metres - foot) / std::max(highest_ - foot, 1.0);
    // Most of a continent is low, and low hills carry no snow.
    const double top = std::clamp((highest_ - foot) / 2000, 0.67, 1.0);
    tint = tint_at(kLandTints, top * (has_sea ? std::sqrt(share) : share));
  }

  // Plains and coarse grids would look blank, so all their slopes are scaled up alike.
  constexpr double kLivelySlope = 0.16;
  const double gain = std::clamp(kLivelySlope * samples_ / (steepness_ + 1e-9), 1.0, 20.0);
  const double light = light_on({slope.east * gain, slope.north * gain});
  tint = light < 1 ? mixed(kShadow, tint, light) : mixed(tint, kSunlight, 1.6 * (light - 1));
  const auto level = [](double value) { return static_cast<std::uint8_t>(std::lround(value)); };
  return {level(tint[0]), level(tint[1]), level(tint[2])};
}

}  // namespace terrace::inline cartography
