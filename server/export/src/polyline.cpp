#include "terrace/export/polyline.hpp"

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline exports {
namespace {

std::int64_t take_difference(std::string_view& text) {
  constexpr int kMore = 0x20;
  std::int64_t zigzag = 0;
  for (int shift = 0; shift <= 30 && !text.empty() && text[0] >= '?' && text[0] <= '~';
       shift += 5) {
    const std::int64_t group = text[0] - '?';
    text.remove_prefix(1);
    zigzag |= group % kMore << shift;
    if (group < kMore) return zigzag % 2 == 0 ? zigzag / 2 : ~(zigzag / 2);
  }
  throw Error(Fault::kBadRequest,
              "the polyline is damaged or cut short; give LAT,LON|LAT,LON or a whole polyline");
}

}  // namespace

std::vector<LonLat> decode_polyline(std::string_view text) {
  std::vector<LonLat> points;
  std::int64_t lat = 0;
  std::int64_t lon = 0;
  while (!text.empty()) {
    if (points.size() == limits::kMaxBatchPoints) {
      throw Error(
          Fault::kTooLarge,
          "the polyline has over " + std::to_string(limits::kMaxBatchPoints) + " points; split it");
    }
    lat += take_difference(text);
    lon += take_difference(text);
    points.push_back({static_cast<double>(lon) / 1e5, static_cast<double>(lat) / 1e5});
  }
  return points;
}

}  // namespace terrace::inline exports
