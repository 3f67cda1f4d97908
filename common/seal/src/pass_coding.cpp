#include "pass_coding.hpp"

#include <cmath>

namespace terrace::inline sealing {
namespace {

// An escape, its token, and two parts of extra bits.
static_assert(4 * kRowCells <= RansDecoder::kMaxUncheckedSymbols);

constexpr int kTokenBits = 8;

template <class Coder>
std::uint32_t code_extra_bits(Coder& coder, int count, std::uint32_t value) {
  if (count <= kRansBits) return coder.code_bits(count, value);
  const std::uint32_t high = coder.code_bits(count - kRansBits, value >> kRansBits);
  return high << kRansBits | coder.code_bits(kRansBits, value % kRansSlots);
}

int read_token(RansCursor& cursor, const TokenTable& table) {
  const std::uint32_t slot = cursor.slot();
  const SlotRange& hinted = table.hinted_slots[slot >> TokenTable::kHintShift];
  int token = table.hints[slot >> TokenTable::kHintShift];
  if (slot - hinted.first < hinted.count) [[likely]] {
    cursor.take(hinted.first, hinted.count);
    return token;
  }
  while (slot >= table.firsts[token + 1]) ++token;
  cursor.take(table.firsts[token], table.firsts[token + 1] - table.firsts[token]);
  if (token != table.escape) return token;
  return std::min(static_cast<int>(cursor.code_bits(kTokenBits)), kTokenCount - 1);
}

CutBins bins_at(const PassRows& rows, int x, int y, const PassLaws& laws) {
  const RowGuess& row = rows.row();
  return {laws.ruler,
          laws.tails[row.rough[x] & 1],
          rows.known(Known::kRange, y)[x],
          row.guess[x],
          row.centre[x],
          row.spread[x]};
}

}  // namespace

std::array<PassModel, 4> starting_models(Binning binning) {
  const PassModel around{
      {GroundModel{{72, -8, -8, -10, -6, -2, -3, -3, -3, 6, 0, 0, 0, 0, 0, 8, 2, 2},
                   {15, 8, 6, 4, 9, 9, 4, 4, 0, 3, 2, 9},
                   4}}};
  if (binning == Binning::kCut) return {around, around, around, around};
  const auto open = [](const std::array<int, kTerms>& weights, int constant) {
    return PassModel{{GroundModel{weights, {constant, 11, 9, 7, 5, 8, 4, 10, 4, 7, 6, 0}, 4}}};
  };
  return {open({0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 128, 0, 0, 0, 128, 48, 48}, 25),
          open({70, -7, -7, -7, -7, -4, 0, 0, 0, 0, 0, 0, 0, 0, 0, -4, 0, 0}, 14),
          open({88, -6, -4, -5, -5, -5, -6, 0, -2, 0, 0, 0, 0, 0, 0, -6, 0, 0}, 14),
          open({78, -7, -8, -8, -7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, -12, -12}, 14)};
}

bool walk_passes(Interlace& lattice, int levels, const PassVisitor& visitor, int level) {
  lattice.begin_seal();
  for (const Coset coset : {0, 3, 1, 2}) {
    if (coset == 0 && level + 1 < levels) {
      Interlace coarse = lattice.coarser();
      if (!walk_passes(coarse, levels, visitor, level + 1)) return false;
      visitor.lattice_done(coarse, level + 1);
      lattice.take_from(coarse);
    } else if (lattice.columns(coset) > 0 && lattice.rows(coset) > 0) {
      if (!visitor.pass(lattice, coset)) return false;
    }
    lattice.extend(Known::kEstimate, coset);
    lattice.extend(Known::kMiss, coset);
  }
  return true;
}

void count_bins(const PassRows& rows, int y, const Narrowing& terms, Row& counts) {
  const std::int32_t* __restrict truths = rows.known(Known::kTruth, y);
  const std::int32_t* __restrict lows = rows.known(Known::kLow, y);
  const std::int32_t* __restrict ranges = rows.known(Known::kRange, y);
  const Row& centres = rows.row().centre;
  // The bin is odd, so no quotient is near enough to a half for a double to round it wrongly.
  const double per_bin = 1.0 / terms.bin();
  const int count = rows.columns();
  for (int x = 0; x < count; ++x) {
    const std::int32_t off = (truths[x] - lows[x] - centres[x]) & ~(ranges[x] >> 31);
    counts[x] = static_cast<std::int32_t>(off * per_bin + std::copysign(0.5, off));
  }
}

PassLaws::PassLaws(const Narrowing& terms, const PassModel& model) : ruler(terms) {
  for (int ground = 0; ground < model.ground_count(); ++ground) {
    if (terms.binning == Binning::kOpen) {
      tables = token_tables(model.grounds[ground].law);
    } else {
      tails[ground] = tails[1] = fine_tails(model.grounds[ground].law);
    }
  }
}

void write_open_row(RansEncoder& coder, const PassRows& rows, const PassLaws& laws,
                    const Row& counts) {
  for (int x = 0; x < rows.columns(); ++x) {
    const auto [index, count] = open_symbol(rows.row().table[x], counts[x]);
    const TokenTable& table = laws.tables[index];
    const int token = token_of(count);
    coder.put(table.slots_of(token));
    if (token >= table.escape) coder.code_bits(kTokenBits, token);
  }
  for (int x = 0; x < rows.columns(); ++x) {
    if (std::abs(counts[x]) < kPlainCounts) continue;
    const int token = token_of(counts[x]);
    code_extra_bits(coder, extra_bits_of(token), std::abs(counts[x]) - least_count_of(token));
  }
}

void read_open_row(RansCursor& cursor, const PassRows& rows, const PassLaws& laws, Row& counts) {
  RansCursor local = cursor;
  const int columns = rows.columns();
  const std::int32_t* indices = rows.row().table.data();
  Row offsets;
  for (int x = 0; x < columns; ++x) {
    offsets[x] = (indices[x] ^ indices[x] >> 31) * std::int32_t{sizeof(TokenTable)};
  }
  const auto* tables = reinterpret_cast<const std::byte*>(laws.tables);
  Row tokens;
  // Three at a time bring the coder's states back to their registers.
#pragma GCC unroll 3
  for (int x = 0; x < columns; ++x) {
    tokens[x] = read_token(local, *reinterpret_cast<const TokenTable*>(tables + offsets[x]));
  }
  std::int32_t largest = 0;
  for (int x = 0; x < columns; ++x) {
    const std::int32_t down = ((tokens[x] & 1) - 1) ^ indices[x] >> 31;
    counts[x] = ((tokens[x] + 1) >> 1 ^ down) - down;
    largest = std::max(largest, tokens[x]);
  }
  if (extra_bits_of(largest) > 0) {
    std::array<std::uint8_t, kRowCells + 1> large;
    std::size_t found = 0;
    for (int x = 0; x < columns; ++x) {
      large[found] = static_cast<std::uint8_t>(x);
      found += tokens[x] >= 2 * kPlainCounts - 1 ? 1 : 0;
    }
    for (const int x : std::span(large).first(found)) {
      const auto size = static_cast<std::int32_t>(
          least_count_of(tokens[x]) + code_extra_bits(local, extra_bits_of(tokens[x]), 0));
      counts[x] = counts[x] < 0 ? -size : size;
    }
  }
  cursor = local;
}

void write_cut_row(RansEncoder& coder, const PassRows& rows, int y, const PassLaws& laws,
                   const Row& counts) {
  CutRow cut;
  cut.find(rows, y, laws.ruler, laws.tails);
  for (int x = 0; x < rows.columns(); ++x) {
    const int bin = cut.central[x] + counts[x];
    if (cut.count[x] > CutRow::kMostBins) {
      coder.put(bins_at(rows, x, y, laws).slots_of(bin));
    } else {
      coder.put({static_cast<std::uint16_t>(cut.firsts[bin][x]),
                 static_cast<std::uint16_t>(cut.firsts[bin + 1][x] - cut.firsts[bin][x])});
    }
  }
}

void read_cut_row(RansCursor& cursor, const PassRows& rows, int y, const PassLaws& laws,
                  Row& counts) {
  CutRow cut;
  cut.find(rows, y, laws.ruler, laws.tails);
  RansCursor local = cursor;
  for (int x = 0, columns = rows.columns(); x < columns; ++x) {
    int bin = 0;
    if (cut.count[x] > CutRow::kMostBins) {
      bin = bins_at(rows, x, y, laws).read(local);
    } else {
      const auto slot = static_cast<std::int32_t>(local.slot());
      for (int i = 1; i < CutRow::kMostBins; ++i) bin += slot >= cut.firsts[i][x] ? 1 : 0;
      local.take(cut.firsts[bin][x], cut.firsts[bin + 1][x] - cut.firsts[bin][x]);
    }
    counts[x] = bin - cut.central[x];
  }
  cursor = local;
}

}  // namespace terrace::inline sealing
