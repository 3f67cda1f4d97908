#pragma once

#include "service.hpp"
#include "terrace.pb.h"

namespace terrace::inline api {

// Each returns once its edits are durable. The first throws if its edit is refused.
v1::Receipt apply_edit(Service& service, const v1::Edit& message, const Grant& grant);
v1::Receipts apply_edits(Service& service, const v1::Edits& message, const Grant& grant);

}  // namespace terrace::inline api
