#include "terrace/query/tile_heights.hpp"

#include <algorithm>

namespace terrace::inline query {

TileHeights::TileHeights(SharedBytes bytes) : bytes_(std::move(bytes)) {
  std::memcpy(&head_, bytes_->data(), sizeof head_);
}

Bytes TileHeights::bytes_of(std::span<const Ticks> heights, Ticks step) {
  const auto [lowest, highest] = std::ranges::minmax(heights);
  const Head head{lowest, step, (highest - lowest) / step > UINT16_MAX ? 1 : 0};
  const auto pack = [&]<class Steps>(Steps steps) {
    Bytes bytes(sizeof head + heights.size() * sizeof steps);
    std::uint8_t* out = bytes.data();
    std::memcpy(out, &head, sizeof head);
    out += sizeof head;
    for (const Ticks height : heights) {
      steps = static_cast<Steps>((height - head.lowest) / step);
      std::memcpy(out, &steps, sizeof steps);
      out += sizeof steps;
    }
    return bytes;
  };
  return head.wide != 0 ? pack(std::int32_t()) : pack(std::uint16_t());
}

}  // namespace terrace::inline query
