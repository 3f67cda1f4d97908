#pragma once

// Where each feature's weights lie in the mesh stream's model. A feature is a table with one row
// for each size class; docs/mesh-stream.md defines the columns.

#include <cstddef>

namespace terrace::slice_features {

inline constexpr int kSizeClasses = 4;

struct Table {
  int first = 0;
  int columns = 0;

  [[nodiscard]] constexpr int at(int size_class, int column) const {
    return first + size_class * columns + column;
  }
  [[nodiscard]] constexpr Table then(int next_columns) const {
    return {first + kSizeClasses * columns, next_columns};
  }
};

inline constexpr int kRatios = 16;
inline constexpr int kRungKinds = 10;
inline constexpr int kLeanings = 13;

// Whether a candidate is in the slice.
inline constexpr Table kSplitByAge{0, 4 * 6};
inline constexpr Table kSplitBySiblings = kSplitByAge.then(2 * 15);
inline constexpr Table kSplitByActivity = kSplitBySiblings.then(kRatios);
inline constexpr Table kSplitByBend = kSplitByActivity.then(kRatios);
inline constexpr Table kSplitByRung = kSplitByBend.then(4 * kRungKinds);
// Whether its residual is on a given rung.
inline constexpr Table kRungByDrop = kSplitByRung.then(4 * 6);
inline constexpr Table kRungByActivity = kRungByDrop.then(2 * kRatios);
inline constexpr Table kRungByBend = kRungByActivity.then(kRatios);
inline constexpr Table kRungByKind = kRungByBend.then(4 * kRungKinds);
// Whether it is in the upper half of that rung's range.
inline constexpr Table kHalfByActivity = kRungByKind.then(kRatios);
inline constexpr Table kHalfByCount = kHalfByActivity.then(2 * 6);
// Whether it is negative.
inline constexpr Table kSignByBend = kHalfByCount.then(kLeanings);
inline constexpr Table kSignBySiblings = kSignByBend.then(kLeanings);
inline constexpr Table kSignByParents = kSignBySiblings.then(kLeanings);
inline constexpr Table kSignByLine = kSignByParents.then(kLeanings);

inline constexpr std::size_t kWeights = kSignByLine.then(0).first;

}  // namespace terrace::slice_features
