#pragma once

namespace terrace {

// A set of a tile's borders. North is the side of its first row.
using Sides = int;
inline constexpr Sides kWestSide = 1;
inline constexpr Sides kEastSide = 2;
inline constexpr Sides kNorthSide = 4;
inline constexpr Sides kSouthSide = 8;
inline constexpr Sides kAllSides = 15;

}  // namespace terrace
