#pragma once

#include <string>

#include "point_heights.hpp"

namespace terrace::inline client_cli {

std::string heights_csv(const PointHeights& heights);
std::string heights_json(const PointHeights& heights);

}  // namespace terrace::inline client_cli
