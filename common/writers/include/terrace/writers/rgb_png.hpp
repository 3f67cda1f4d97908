#pragma once

#include "terrace/core/bytes.hpp"

namespace terrace::inline writers {

// A square PNG of three bytes a pixel, or four for a picture that may be clear. It has no colour
// profile, so browsers leave the bytes alone.
Bytes rgb_png(int side, ByteView pixels);

}  // namespace terrace::inline writers
