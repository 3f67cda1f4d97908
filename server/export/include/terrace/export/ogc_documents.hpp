// The documents of WMTS 1.0.0 and WCS 1.0.0.
#pragma once

#include <span>
#include <string>

#include "terrace/products/resampling.hpp"

namespace terrace::inline exports {

struct OgcAddress {
  std::string server;  // its URL, with no slash at the end
  std::string query;   // what each request must carry, each part followed by an ampersand
};

// Three layers of pictures for each dataset that lies on the Earth.
std::string wmts_capabilities(std::span<const DatasetInfo> datasets, const OgcAddress& address);

// WCS clients do not all take NaN for a void.
inline constexpr double kCoverageVoid = -32768;

// The grid on which a dataset is offered: its finest, or one in degrees where WCS cannot name that.
PlacedGrid coverage_grid(const DatasetInfo& dataset);

std::string wcs_capabilities(std::span<const DatasetInfo> datasets, const OgcAddress& address);
std::string wcs_description(std::span<const DatasetInfo> datasets);

std::string wmts_exception(std::string_view code, std::string_view message);
std::string wcs_exception(std::string_view code, std::string_view message);

}  // namespace terrace::inline exports
