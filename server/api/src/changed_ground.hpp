#pragma once

// Where a dataset's ground may differ from that of an earlier revision, by its log.

#include "terrace.pb.h"
#include "terrace/proto/plan.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline api {

// Around the region of `outline`, up to its revision. It leaves the answer's plan unset.
v1::Changes changes_since(Snapshot& snapshot, const DatasetInfo& present, const Plan& outline,
                          const v1::Outline& asked);

}  // namespace terrace::inline api
