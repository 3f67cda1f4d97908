#include "laws.hpp"

namespace terrace::inline sealing {
namespace {

// A law's density at z scales is (breadth / (breadth + z^2))^(power / 2).
struct LawShape {
  int power;
  std::uint64_t breadth;  // in quarters
};
constexpr std::array<LawShape, kLawCount> kLawShapes = {
    {{2, 2}, {3, 5}, {4, 10}, {6, 22}, {9, 41}, {16, 85}}};

std::uint64_t whole_root(std::uint64_t value) {
  std::uint64_t root = 0;
  for (std::uint64_t bit = std::uint64_t{1} << 31; bit > 0; bit >>= 1) {
    if ((root + bit) * (root + bit) <= value) root += bit;
  }
  return root;
}

TokenTable with_hints(TokenTable table) {
  std::uint8_t token = 0;
  for (std::size_t hint = 0; hint < table.hints.size(); ++hint) {
    while (table.firsts[token + 1] <= hint << TokenTable::kHintShift) ++token;
    table.hints[hint] = token;
    if (token != table.escape) table.hinted_slots[hint] = table.slots_of(token);
  }
  return table;
}

TokenTable token_table(const Law& law, int spread, int lean) {
  constexpr std::array<std::uint64_t, 4> kQuarterOctaves = {255, 215, 181, 152};
  // The share below the edge between bins `count - 1` and `count`.
  const auto below = [&](std::int64_t count) -> std::uint64_t {
    const std::int64_t eighths = 8 * count - 4 - lean;
    const std::uint32_t tail =
        law.tail(std::abs(eighths) * kQuarterOctaves[spread % 4] * 64 >> spread / 4);
    return eighths < 0 ? tail : 2 * Law::kHalf - tail;
  };
  std::vector<std::uint64_t> shares = {below(1) - below(0)};
  std::uint64_t rest = 2 * std::uint64_t{Law::kHalf} - shares[0];
  // Tokens come in pairs, until what is left deserves no more than a few slots.
  for (int token = 1; token < kTokenCount - 2 && rest >> 18 != 0; token += 2) {
    const std::int64_t from = least_count_of(token);
    const std::int64_t to = least_count_of(token + 2);
    shares.push_back(below(to) - below(from));
    shares.push_back(below(1 - from) - below(1 - to));
    rest -= shares[token] + shares[token + 1];
    if (shares[token] + shares[token + 1] == 0) break;
  }
  TokenTable table{.escape = static_cast<std::uint16_t>(shares.size())};
  const std::uint64_t spare = kRansSlots - shares.size() - 1;
  std::uint64_t sum = 0;
  for (std::size_t token = 1; token <= shares.size(); ++token) {
    sum += shares[token - 1];
    table.firsts[token] = static_cast<std::uint16_t>((sum * spare >> 31) + token);
  }
  table.firsts[table.escape + 1] = kRansSlots;
  return with_hints(table);
}

// Making a law's tables takes as long as decoding a tile, so each waits for its first use.
template <int Number>
bool make_tables(std::span<TokenTable> tables) {
  static const bool made = [&] {
    const Law law(Number);
    for (int i = 0; i < kTablesOfLaw; ++i) {
      tables[Number * kTablesOfLaw + i] = token_table(law, i / kLeanClasses, i % kLeanClasses);
    }
    return true;
  }();
  return made;
}

template <int Number>
const std::int32_t* fine_tails_of() {
  static const std::vector<std::int32_t> tails = [] {
    const Law law(Number);
    std::vector<std::int32_t> made;
    made.reserve(512 * kFineOctaves);
    for (std::uint64_t place = 0; place < 512 * kFineOctaves; ++place) {
      const std::uint64_t middle = (1025 + 2 * (place % 512)) << (place / 512 + 2);
      made.push_back(static_cast<std::int32_t>(law.tail(middle - (1 << Law::kUnitBits)) / 2));
    }
    return made;
  }();
  return tails.data();
}

}  // namespace

Law::Law(int number) {
  const auto [power, breadth] = kLawShapes[number];
  std::array<std::uint64_t, 8 * kOctaves + 1> sums{};
  for (int knot = 8 * kOctaves; knot-- > 0;) {
    // The stretch's middle, in sixteenths of a scale.
    const std::uint64_t middle = (std::uint64_t{17} + 2 * (knot % 8)) * (1U << knot / 8) - 16;
    const std::uint64_t ratio = (64 * breadth << 31) / (64 * breadth + middle * middle);
    const std::uint64_t root = whole_root(ratio << 31);
    std::uint64_t density = std::uint64_t{1} << 28;
    for (int i = 0; i < power; ++i) density = density * root >> 31;
    sums[knot] = sums[knot + 1] + (density << knot / 8);
  }
  for (std::size_t knot = 0; knot < sums.size(); ++knot) {
    tails_[knot] = static_cast<std::uint32_t>(sums[knot] * kHalf / sums[0]);
  }
}

std::uint32_t Law::tail(std::uint64_t distance) const {
  const std::uint64_t place = distance + (1 << kUnitBits);
  if (place >> (kUnitBits + kOctaves) != 0) return 0;
  const int shift = static_cast<int>(std::bit_width(place)) - 4;
  const std::uint32_t* knot = &tails_[8 * (shift - (kUnitBits - 3)) + (place >> shift) - 8];
  return knot[0] -
         static_cast<std::uint32_t>((knot[0] - knot[1]) * (place % (1U << shift)) >> shift);
}

const std::int32_t* fine_tails(int law) {
  constexpr std::array kMakers = {fine_tails_of<0>, fine_tails_of<1>, fine_tails_of<2>,
                                  fine_tails_of<3>, fine_tails_of<4>, fine_tails_of<5>};
  static_assert(kMakers.size() == kLawCount);
  return kMakers[law]();
}

const TokenTable* token_tables(int law) {
  static std::array<TokenTable, kSureTable + 1> tables;
  [[maybe_unused]] static const TokenTable& sure = tables.back() =
      with_hints({.firsts = {0, kRansSlots}, .escape = 1});
  constexpr std::array kMakers = {make_tables<0>, make_tables<1>, make_tables<2>,
                                  make_tables<3>, make_tables<4>, make_tables<5>};
  static_assert(kMakers.size() == kLawCount);
  kMakers[law](tables);
  return tables.data();
}

}  // namespace terrace::inline sealing
