#pragma once

#ifndef TERRACE_BUILDING
#pragma message("terrace/core/parsing.hpp is deprecated: it is internal to Terrace")
#endif

// Numbers as users write them in flags and URLs. Each throws Fault::kBadRequest.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "terrace/core/place.hpp"

namespace terrace {

// Any double, NaN included.
double parse_number(std::string_view text);
std::int64_t parse_whole(std::string_view text, std::int64_t least, std::int64_t most);
// Finite numbers between commas, as many as `form` (such as "LON,LAT") has names.
std::vector<double> parse_numbers(std::string_view text, std::string_view form);

// A function that parses a whole number in this range.
inline auto whole_within(int least, int most) {
  return [=](std::string_view text) { return static_cast<int>(parse_whole(text, least, most)); };
}

std::string parse_dataset_name(std::string_view text);
Step parse_precision(std::string_view text);
// Zero or more.
Metres parse_tolerance(std::string_view text);
LonLat parse_lon_lat(std::string_view text);
DegreeBox parse_degree_box(std::string_view text);
SampleBox parse_sample_box(std::string_view text);

// The place of `text` among `names`.
std::size_t parse_choice(std::string_view text, std::initializer_list<std::string_view> names);

// The parts between separators; one, if there is no separator.
std::vector<std::string_view> split(std::string_view text, char separator);

// A whole number from 1.
std::uint64_t parse_revision(std::string_view text);

// Any text that is short enough to be a description, a credit or a message.
std::string parse_description(std::string_view text);

}  // namespace terrace
