#pragma once

#include "../wavelet/sample_grids.hpp"
#include "terrace/seal/sealing.hpp"

namespace terrace::testing {

// A SPIHT prefix and the seals on it, as a client holds them.
struct Stack {
  Stack() = default;
  explicit Stack(const Sealing& sealing) : prefix(sealing.prefix) { add(sealing.seals); }

  void add(const std::vector<MadeSeal>& more) {
    for (const MadeSeal& seal : more) seals.push_back(seal.bytes);
  }
  // Valid until the next call.
  [[nodiscard]] SealedView view() const {
    views.assign(seals.begin(), seals.end());
    return {prefix, views};
  }
  [[nodiscard]] std::size_t size() const {
    std::size_t size = prefix.size();
    for (const Bytes& seal : seals) size += seal.size();
    return size;
  }
  // With only the first `length` bytes of seal `number`, and none after it.
  [[nodiscard]] Stack cut(std::size_t number, std::size_t length) const {
    Stack part = *this;
    part.seals.resize(number + 1);
    part.seals.back().resize(length);
    return part;
  }

  Bytes prefix;
  std::vector<Bytes> seals;
  mutable std::vector<ByteView> views;
};

// Blocks of several heights on noisy ground, which get two grounds in a model.
inline GridSamples city_grid(int width, int height) {
  return grid_of(width, height, kCentimetre, [](SamplePos at) {
    const double lot = noise_at(8, {(at.x + at.y / 4) / 9, at.y / 7});
    return 60 + (lot < 0.4 ? 40 * lot + 3 : 0) + 0.2 * noise_at(9, at);
  });
}

}  // namespace terrace::testing
