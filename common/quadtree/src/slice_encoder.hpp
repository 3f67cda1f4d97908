#pragma once

#include "slice_questions.hpp"
#include "slice_terms.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace {

// Writes what SliceDecoder reads.
class SliceEncoder {
 public:
  // `lowest` is the rung of the last slice.
  SliceEncoder(const MeshTile& tile, const Footprint& footprint, Rung lowest)
      : tile_(tile), slices_(list_questions(tile, footprint, lowest)) {}

  void code_corners(RangeEncoder& coder);
  void code_slice(RangeEncoder& coder, Rung rung);

 private:
  const MeshTile& tile_;
  std::vector<SliceQuestions> slices_;
  SliceModels models_;
  int levels_below_ = 0;
};

}  // namespace terrace
