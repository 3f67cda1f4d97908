#pragma once

#include "service.hpp"
#include "terrace.pb.h"

namespace terrace::inline api {

// Commits an edit, unless its id shows that it already has been. Returns its revision.
// The caller has checked the token.
std::uint64_t apply_edit(Service& service, const v1::Edit& message, const Grant& grant);

}  // namespace terrace::inline api
