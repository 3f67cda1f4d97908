#pragma once

// Set partitioning in hierarchical trees (Said and Pearlman), as Li and Gong apply it to terrain:
// the one traversal that the encoder and the decoder share.

#include <span>
#include <vector>

#include "priors.hpp"
#include "spiht_contexts.hpp"

namespace terrace::inline wavelet {

inline constexpr int kTopPlaneBits = 5;
inline constexpr int kHighestPlane = 29;
inline constexpr int kLowestPlane = 4;

// What only the encoder knows, laid out by Subbands.
struct SpihtSource {
  FinePlane coefficients;
  FinePlane descendants;        // the largest magnitude under each node
  FinePlane grand_descendants;  // the same, less its children
  int top_plane = kLowestPlane;
};

// A Channel has `bool code(Probability, bool)` and `bool ended()`. A stop can fall before any
// decision, and there the channel may look at `values`. Once it has ended it returns false.
template <class Channel>
class SpihtPasses {
 public:
  // `values` starts as zeros. `source` is null for a decoder.
  SpihtPasses(Channel& channel, const Subbands& bands, FinePlane& values, const SpihtSource* source)
      : channel_(channel), bands_(bands), values_(values), source_(source), contexts_(bands) {
    for (std::size_t i = 0; i < models_.size(); ++i) models_[i] = LogisticModel(kSpihtPriors[i]);
  }

  void run() {
    int top = 0;
    for (int bit = kTopPlaneBits - 1; bit >= 0; --bit) {
      const bool truth = Channel::kEncodes && (source_->top_plane >> bit & 1) != 0;
      top = 2 * top + (channel_.code(kEvenChance, truth) ? 1 : 0);
    }
    plant_roots();
    for (plane_ = std::min(top, kHighestPlane); plane_ >= kLowestPlane && !channel_.ended();
         --plane_) {
      const std::size_t known = significant_.size();
      for (const TreeNode node : significant_) {
        const int at = bands_.index(node);
        contexts_.set_value(at, values_[at], plane_);
      }
      sort_pixels();
      sort_sets();
      refine(std::span(significant_).first(known));
    }
  }

 private:
  // Each kind of decision has a model for each class of band.
  enum Kind : std::uint8_t {
    kOldPixel,
    kChild,  // and three more, by how many siblings came before, none of them significant
    kChildAfterHit = kChild + 4,
    kOldDescendants,
    kNewDescendants,
    kLastDescendants,  // the set that must be significant, as its three siblings were not
    kOldGrandDescendants,
    kNewGrandDescendants,
    kForcedGrandDescendants,  // no child was significant
    kSign,
    kRefinement,
    kKinds,
  };
  static constexpr int kSlowness = 8;
  static constexpr int kBandClasses = 6;
  static_assert(kSpihtPriors.size() == std::size_t{kKinds} * kBandClasses);

  struct TreeSet {
    TreeNode node;
    Kind kind;
  };

  void plant_roots() {
    const Subband& roots = bands_.band(kWaveletLevels, kLowPass);
    for (std::uint8_t orientation = kLowPass; orientation <= kHighBoth; ++orientation) {
      for (int y = 0; y < roots.height; ++y) {
        for (int x = 0; x < roots.width; ++x) {
          const TreeNode node{kWaveletLevels, orientation, static_cast<std::uint8_t>(x),
                              static_cast<std::uint8_t>(y)};
          if (bands_.holds(node)) pixels_.push_back(node);
          if (bands_.holds_below(node, 1)) sets_.push_back({node, kOldDescendants});
        }
      }
    }
  }

  bool decide(int kind, TreeNode node, const Features& features, bool truth) {
    // A set is classed by the level of its largest members.
    constexpr std::array<int, kKinds> kDepths = {0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 2, 0, 0};
    const int band_class =
        2 * std::min(node.level - 1 - kDepths[kind], 2) + (node.orientation == kHighBoth ? 1 : 0);
    LogisticModel& model = models_[kind * kBandClasses + band_class];
    const Probability chance = model.chance(features);
    const bool bit = channel_.code(chance, truth);
    model.learn(features, chance, bit, kSlowness);
    return bit;
  }

  bool reaches_plane(const FinePlane SpihtSource::* magnitudes, int at) const {
    return Channel::kEncodes && std::abs((source_->*magnitudes)[at]) >> plane_ != 0;
  }

  // A value stands a little under the middle of its interval, as small ones are the more common.
  void place(int at, bool negative, std::int32_t floor) {
    const std::int32_t sixteenths = floor >> plane_ == 1 ? 7 : 8;
    const std::int32_t size = floor + (sixteenths << (plane_ - 4));
    values_[at] = negative ? -size : size;
    contexts_.set_value(at, values_[at], plane_);
  }

  bool test_pixel(int kind, TreeNode node) {
    const int at = bands_.index(node);
    if (!decide(kind, node, contexts_.sizes_around(node),
                reaches_plane(&SpihtSource::coefficients, at))) {
      return false;
    }
    const bool negative = decide(kSign, node, contexts_.signs_around(node),
                                 Channel::kEncodes && source_->coefficients[at] < 0);
    if (!channel_.ended()) place(at, negative, 1 << plane_);
    significant_.push_back(node);
    return true;
  }

  void sort_pixels() {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < pixels_.size() && !channel_.ended(); ++i) {
      if (!test_pixel(kOldPixel, pixels_[i])) pixels_[kept++] = pixels_[i];
    }
    pixels_.resize(kept);
  }

  void sort_sets() {
    std::size_t kept = 0;
    for (std::size_t i = 0; i < sets_.size() && !channel_.ended(); ++i) {
      auto [node, kind] = sets_[i];
      const bool grand = kind >= kOldGrandDescendants;
      const int at = bands_.index(node);
      if (kind == kNewDescendants && contexts_.is_last_hope(node)) kind = kLastDescendants;
      const auto members = grand ? &SpihtSource::grand_descendants : &SpihtSource::descendants;
      if (!decide(kind, node, contexts_.sizes_around(node), reaches_plane(members, at))) {
        sets_[kept++] = {node, grand ? kOldGrandDescendants : kOldDescendants};
        continue;
      }
      contexts_.add_split(at);
      if (grand) {
        split_grand_descendants(node);
      } else {
        split_descendants(node);
      }
    }
    sets_.resize(kept);
  }

  void split_descendants(TreeNode node) {
    bool hit = false;
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      const TreeNode child = node.child(quadrant);
      if (!bands_.holds(child)) continue;
      if (test_pixel(hit ? kChildAfterHit : kChild + quadrant, child)) {
        hit = true;
      } else {
        pixels_.push_back(child);
      }
    }
    if (bands_.holds_below(node, 2)) {
      sets_.push_back({node, hit ? kNewGrandDescendants : kForcedGrandDescendants});
    }
  }

  void split_grand_descendants(TreeNode node) {
    for (int quadrant = 0; quadrant < 4; ++quadrant) {
      const TreeNode child = node.child(quadrant);
      if (bands_.holds_below(child, 1)) sets_.push_back({child, kNewDescendants});
    }
  }

  void refine(std::span<const TreeNode> nodes) {
    for (const TreeNode node : nodes) {
      const int at = bands_.index(node);
      const std::int32_t upper = std::abs(values_[at]) >> (plane_ + 1);
      const bool truth =
          Channel::kEncodes && (std::abs(source_->coefficients[at]) >> plane_ & 1) != 0;
      const bool bit = upper == 1 ? decide(kRefinement, node, contexts_.sizes_around(node), truth)
                                  : channel_.code(kEvenChance, truth);
      if (channel_.ended()) return;
      place(at, values_[at] < 0, (2 * upper + (bit ? 1 : 0)) << plane_);
    }
  }

  Channel& channel_;
  const Subbands& bands_;
  FinePlane& values_;
  const SpihtSource* source_;
  SpihtContexts contexts_;
  std::array<LogisticModel, kSpihtPriors.size()> models_;
  std::vector<TreeNode> pixels_;       // the LIP
  std::vector<TreeSet> sets_;          // the LIS
  std::vector<TreeNode> significant_;  // the LSP
  int plane_ = 0;
};

}  // namespace terrace::inline wavelet
