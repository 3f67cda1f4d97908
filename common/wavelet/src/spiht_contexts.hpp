#pragma once

// What both ends know around a node, as features for the model of each SPIHT decision.

#include <cstdlib>
#include <vector>

#include "log_feature.hpp"
#include "subbands.hpp"
#include "terrace/entropy/logistic_model.hpp"
#include "terrace/wavelet/height_scale.hpp"

namespace terrace::inline wavelet {

class SpihtContexts {
 public:
  explicit SpihtContexts(const Subbands& bands)
      : bands_(bands), sizes_(bands.size()), leans_(bands.size()), splits_(bands.size()) {}

  // Notes a coefficient's new value, or its size against a new threshold of 2^plane.
  void set_value(int index, std::int32_t value, int plane) {
    const int size = std::min(std::abs(value) >> (plane - 2), 255);
    sizes_[index] = static_cast<std::uint8_t>(size);
    const int lean = log_feature(size) / 2;
    leans_[index] = static_cast<std::int8_t>(value < 0 ? -lean : lean);
  }
  // Notes that the node's descendants, and later its grand-descendants, proved significant.
  void add_split(int index) { ++splits_[index]; }

  // Whether the node is the last of four siblings, and none of the others has split.
  [[nodiscard]] bool is_last_hope(TreeNode node) const {
    const std::uint8_t* split = &splits_[bands_.index(node)];
    const int stride = bands_.band(node).stride;
    return (node.x & node.y & 1) != 0 && split[-1] + split[-stride] + split[-stride - 1] == 0;
  }

  // For significance and refinement.
  [[nodiscard]] Features sizes_around(TreeNode node) const {
    const Walk walk = walk_from(node);
    const std::uint8_t* size = &sizes_[walk.at];
    const int along = size[-walk.along] + size[walk.along];
    const int across = size[-walk.across] + size[walk.across];
    const int corners = corner_sum(size, walk.stride);
    const int far = size[-2] + size[2] + size[-2 * walk.stride] + size[2 * walk.stride];
    const int cousins = sizes_[walk.cousins[0]] + sizes_[walk.cousins[1]];
    int parent = 0;
    int uncles = 0;
    int split_uncles = 0;
    if (node.level < kWaveletLevels) {
      const Family family = family_of(node);
      parent = sizes_[family.parent];
      uncles = sizes_[family.uncle_x] + sizes_[family.uncle_y];
      split_uncles = splits_[family.uncle_x] + splits_[family.uncle_y];
    }
    const int total = 3 * (along + across) + 2 * (corners + cousins + parent) + far + uncles;
    const Subband& band = bands_.band(node);
    const bool on_edge =
        node.x == 0 || node.y == 0 || node.x + 1 >= band.width || node.y + 1 >= band.height;
    Features features = {
        LogisticModel::kOne,  log_feature(total / 2), log_feature(along),
        log_feature(across),  log_feature(corners),   log_feature(far),
        log_feature(cousins), log_feature(parent),    log_feature(uncles),
        log_feature(*size),   16 * split_uncles,      on_edge ? LogisticModel::kOne : 0};
    if (node.level > 1 && node.orientation != kLowPass) {
      const std::uint8_t* split = &splits_[walk.at];
      features[12] = 16 * (split[-1] + split[1] + split[-walk.stride] + split[walk.stride]) +
                     8 * corner_sum(split, walk.stride);
      features[13] = 16 * (splits_[walk.cousins[0]] + splits_[walk.cousins[1]]);
      const TreeNode first = node.child(0);
      const std::uint8_t* top = &sizes_[bands_.index(first)];
      const int stride = bands_.band(first).stride;
      const std::uint8_t* bottom = top + stride;
      features[14] = log_feature(top[0] + top[1] + bottom[0] + bottom[1]);
      features[15] = log_feature(top[-1] + top[2] + bottom[-1] + bottom[2] + top[-stride] +
                                 top[1 - stride] + bottom[stride] + bottom[stride + 1]);
    }
    return features;
  }

  // For a sign. The wavelet leaves neighbours on a ridge or a valley side correlated.
  [[nodiscard]] Features signs_around(TreeNode node) const {
    const Walk walk = walk_from(node);
    const std::int8_t* lean = &leans_[walk.at];
    Features features = {lean[-walk.along] + lean[walk.along],
                         lean[-walk.across] + lean[walk.across],
                         lean[-2 * walk.along] + lean[2 * walk.along],
                         lean[-2 * walk.across] + lean[2 * walk.across],
                         lean[-walk.stride - 1] + lean[walk.stride + 1],
                         lean[-walk.stride + 1] + lean[walk.stride - 1]};
    // A band's samples lie half a cell off its cousins', so each cousin has two or four near ones.
    for (int i = 0; i < 2; ++i) {
      const int other = cousin_orientation(node, i);
      const int dx = (node.orientation & 1) - (other & 1);
      const int dy = ((node.orientation >> 1) - (other >> 1)) * walk.stride;
      const std::int8_t* cousin = &leans_[walk.cousins[i]];
      features[6 + 2 * i] = (cousin[0] + cousin[dx + dy]);
      features[7 + 2 * i] =
          dx != 0 && dy != 0 ? cousin[dx] + cousin[dy] : cousin[0] - cousin[dx + dy];
    }
    if (node.level < kWaveletLevels) {
      const Family family = family_of(node);
      const bool turned = node.orientation == kHighY;
      const int odd_across = (turned ? node.y : node.x) & 1;
      const int flip = node.orientation == kHighBoth && (node.y & 1) != 0 ? -1 : 1;
      features[10 + odd_across] = flip * leans_[family.parent];
      features[12 + odd_across] = flip * leans_[turned ? family.uncle_y : family.uncle_x];
      features[14] = (1 - 2 * odd_across) * flip * leans_[turned ? family.uncle_x : family.uncle_y];
    }
    if (node.level > 1 && node.orientation != kLowPass) {
      for (int quadrant = 0; quadrant < 4; ++quadrant) {
        features[15] += leans_[bands_.index(node.child(quadrant))];
      }
    }
    return features;
  }

 private:
  // Offsets from a node; `along` follows the lines that its band responds to.
  struct Walk {
    int at;
    int stride;
    int along;
    int across;
    std::array<int, 2> cousins;
  };
  // The parent, and its two neighbours that are nearest to the node.
  struct Family {
    int parent;
    int uncle_x;
    int uncle_y;
  };

  static int cousin_orientation(TreeNode node, int which) {
    constexpr std::array<std::array<int, 2>, 4> kCousins = {
        {{kHighX, kHighY}, {kHighY, kHighBoth}, {kHighX, kHighBoth}, {kHighX, kHighY}}};
    return kCousins[node.orientation][which];
  }

  static int corner_sum(const std::uint8_t* at, int stride) {
    return at[-stride - 1] + at[-stride + 1] + at[stride - 1] + at[stride + 1];
  }

  [[nodiscard]] Walk walk_from(TreeNode node) const {
    const int stride = bands_.band(node).stride;
    const bool turned = node.orientation == kHighY;
    const auto cousin = [&](int which) {
      return bands_.band(node.level, cousin_orientation(node, which)).index(node.x, node.y);
    };
    return {bands_.index(node),
            stride,
            turned ? 1 : stride,
            turned ? stride : 1,
            {cousin(0), cousin(1)}};
  }

  [[nodiscard]] Family family_of(TreeNode node) const {
    const Subband& above = bands_.band(node.level + 1, node.orientation);
    const int parent = above.index(node.x / 2, node.y / 2);
    return {parent, parent + (node.x & 1) * 2 - 1, parent + ((node.y & 1) * 2 - 1) * above.stride};
  }

  Subbands bands_;
  std::vector<std::uint8_t> sizes_;   // in quarters of the threshold
  std::vector<std::int8_t> leans_;    // the sign, weighted by the log of the size
  std::vector<std::uint8_t> splits_;  // 0 to 2
};

}  // namespace terrace::inline wavelet
