#pragma once

#include "request_flags.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace::inline client_cli {

// Replaces the output file, and prints one line about it.
void write_output(const RequestFlags& flags, const Request& request, const Terrain& terrain,
                  std::uint64_t bytes);

}  // namespace terrace::inline client_cli
