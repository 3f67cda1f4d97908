#pragma once

#include "terrace/core/error.hpp"

namespace terrace::inline flags {

// The error's message, with its remedy in the flags of the client programs.
std::string worded_with_flags(const Error& error);

}  // namespace terrace::inline flags
