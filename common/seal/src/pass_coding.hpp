#pragma once

// The order of a narrowing seal's passes, and the coding of one row's bins.

#include <functional>

#include "cut_bins.hpp"

namespace terrace::inline sealing {

// What each coset's model is coded against, until a pass of that coset replaces it.
std::array<PassModel, 4> starting_models(Binning binning);

struct PassVisitor {
  // Codes one coset. Returns false if it could not finish, which ends the walk.
  std::function<bool(Interlace& lattice, Coset coset)> pass;
  // All of a lattice is narrowed; its samples are 2^level apart, and `level` is not 0.
  std::function<void(const Interlace& lattice, int level)> lattice_done;
};

// Coarse to fine. Returns whether every pass was finished.
bool walk_passes(Interlace& lattice, int levels, const PassVisitor& visitor, int level = 0);

// For an encoder: how many bins each height lies from its centre.
void count_bins(const PassRows& rows, int y, const Narrowing& terms, Row& counts);

// The token and the table of an open bin.
struct OpenSymbol {
  int table;
  std::int32_t count;  // with its sign turned as the table needs
};
inline OpenSymbol open_symbol(std::int32_t table, std::int32_t count) {
  const std::int32_t turned = table >> 31;
  return {table ^ turned, (count ^ turned) - turned};
}

// What a pass's bins are coded under.
struct PassLaws {
  PassLaws(const Narrowing& terms, const PassModel& model);

  const TokenTable* tables = nullptr;          // for an open seal
  std::array<const std::int32_t*, 2> tails{};  // for a cut one, by ground
  CutRuler ruler;
};

void write_open_row(RansEncoder& coder, const PassRows& rows, const PassLaws& laws,
                    const Row& counts);
void read_open_row(RansCursor& cursor, const PassRows& rows, const PassLaws& laws, Row& counts);
void write_cut_row(RansEncoder& coder, const PassRows& rows, int y, const PassLaws& laws,
                   const Row& counts);
void read_cut_row(RansCursor& cursor, const PassRows& rows, int y, const PassLaws& laws,
                  Row& counts);

}  // namespace terrace::inline sealing
