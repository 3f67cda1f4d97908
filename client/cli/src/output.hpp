#pragma once

#include "request_flags.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/products/product_file.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace::inline client_cli {

struct BytesMoved {
  std::uint64_t received = 0;
  std::uint64_t sent = 0;
};

// Prints the JSON, with the notes and the clients' notices, or else the text. Then the notes.
void print_result(bool json, Json line, const std::string& text,
                  const std::vector<std::string>& notes);

void print_estimate(const Estimate& estimate, bool json);

// Shows a fetch on `bar`, and lets a signal stop it.
FetchOptions watched_fetch(const Client& client, ProgressBar& bar);

// As in "from 3 kB (revision 2); sent 400 B".
std::string origin_text(const std::string& source, BytesMoved bytes, std::uint64_t revision);

void print_file(const RequestFlags& flags, const Terrain& terrain, const ProductFile& file,
                BytesMoved bytes);

// Replaces the output file, and prints one line about it. A sketch is made from the terrain's
// heights if it is `drawn_here`.
void write_output(const RequestFlags& flags, const Request& request, const Terrain& terrain,
                  BytesMoved bytes, bool drawn_here = false);

}  // namespace terrace::inline client_cli
