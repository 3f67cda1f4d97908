#pragma once

// An edit's heights and voids, coded as a raster's are. docs/formats/protocol.md gives the layout.

#include "terrace/core/bytes.hpp"
#include "terrace/core/edit.hpp"
#include "terrace/core/executor.hpp"

namespace terrace {

inline constexpr int kEditStreamVersion = 1;

struct CodedEdit {
  Bytes bytes;
  Ticks error = 0;  // the most that rounding and coding moved a height
};

CodedEdit encode_edit(const Edit& edit, const Executor& executor = {});

// Sets the heights and the voids of an edit that has its window. Returns the error, as the
// sender states it.
Ticks decode_edit(ByteView bytes, Edit& edit);

}  // namespace terrace
