#pragma once

#include "terrace/fuzz/targets.hpp"

namespace terrace::testing {

FuzzTarget mesh_target();
FuzzTarget grid_target();
FuzzTarget seal_target();
FuzzTarget transfer_target();
FuzzTarget pack_target();
FuzzTarget edit_target();
FuzzTarget sketch_target();
FuzzTarget mask_target();
FuzzTarget protocol_target();
FuzzTarget query_string_target();
FuzzTarget polyline_target();

// Throws what no parser may, unless a parser's result keeps its promise.
void promised(bool kept);

}  // namespace terrace::testing
