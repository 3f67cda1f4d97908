#include "terrace/core/parsing.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

template <class Number>
std::optional<Number> parse_all(std::string_view text) {
  while (text.starts_with(' ') || text.starts_with('+')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  Number value{};
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (failure != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

[[noreturn]] void refuse_text(std::string_view text, const std::string& remedy) {
  throw Error(Fault::kBadRequest, in_quotes(text) + " cannot be used; give " + remedy);
}

std::vector<std::string_view> parts_of(std::string_view text, std::string_view form) {
  std::vector<std::string_view> parts = split(text, ',');
  const std::size_t count = split(form, ',').size();
  if (parts.size() != count) {
    refuse_text(text, std::to_string(count) + " numbers, as " + std::string(form));
  }
  return parts;
}

}  // namespace

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (;; text.remove_prefix(parts.back().size() + 1)) {
    parts.push_back(text.substr(0, text.find(separator)));
    if (parts.back().size() == text.size()) return parts;
  }
}

double parse_number(std::string_view text) {
  if (const auto value = parse_all<double>(text)) return *value;
  refuse_text(text, "a number such as 2.5");
}

std::int64_t parse_whole(std::string_view text, std::int64_t least, std::int64_t most) {
  const auto value = parse_all<std::int64_t>(text);
  if (value && *value >= least && *value <= most) return *value;
  refuse_text(text, "a whole number from " + std::to_string(least) + " to " + std::to_string(most));
}

std::vector<double> parse_numbers(std::string_view text, std::string_view form) {
  std::vector<double> numbers;
  for (const std::string_view part : parts_of(text, form)) {
    numbers.push_back(parse_number(part));
    if (!std::isfinite(numbers.back())) refuse_text(part, "a finite number");
  }
  return numbers;
}

std::string parse_dataset_name(std::string_view text) {
  check_dataset_name(text);
  return std::string(text);
}

Step parse_precision(std::string_view text) {
  return Step::from_metres({parse_number(text)});
}

Metres parse_tolerance(std::string_view text) {
  const Metres tolerance{parse_number(text)};
  tolerance_in_ticks(tolerance);
  return tolerance;
}

LonLat parse_lon_lat(std::string_view text) {
  const std::vector<double> numbers = parse_numbers(text, "LON,LAT");
  if (std::abs(numbers[0]) > 360 || std::abs(numbers[1]) > 90) {
    refuse_text(text, "degrees, longitude first");
  }
  return {numbers[0], numbers[1]};
}

DegreeBox parse_degree_box(std::string_view text) {
  const std::vector<double> numbers = parse_numbers(text, "W,S,E,N");
  const DegreeBox box{numbers[0], numbers[1], numbers[2], numbers[3]};
  check_place(box);
  return box;
}

SampleBox parse_sample_box(std::string_view text) {
  std::vector<std::int64_t> numbers;
  for (const std::string_view part : parts_of(text, "COL,ROW,WIDTH,HEIGHT")) {
    numbers.push_back(parse_whole(part, -limits::kMaxCoordinate, limits::kMaxCoordinate));
  }
  const SampleBox box{numbers[0], numbers[1], numbers[2], numbers[3]};
  check_place(box);
  return box;
}

std::size_t parse_choice(std::string_view text, std::initializer_list<std::string_view> names) {
  const auto* found = std::ranges::find(names, text);
  if (found != names.end()) return found - names.begin();
  std::string choices;
  for (const std::string_view name : names)
    choices.append(choices.empty() ? "" : " or ").append(name);
  refuse_text(text, choices);
}

std::uint64_t parse_revision(std::string_view text) {
  return static_cast<std::uint64_t>(parse_whole(text, 1, INT64_MAX));
}

std::string parse_description(std::string_view text) {
  if (text.size() <= limits::kMaxDescriptionBytes) return std::string(text);
  throw Error(
      Fault::kTooLarge,
      "the text has over " + std::to_string(limits::kMaxDescriptionBytes) + " bytes; shorten it");
}

}  // namespace terrace
