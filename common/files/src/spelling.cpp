#include "terrace/files/spelling.hpp"

#include <array>
#include <charconv>

namespace terrace::inline files {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string extension_of(std::string_view path) {
  const std::size_t dot = path.find_last_of("./");
  return dot == std::string_view::npos || path[dot] == '/' ? "" : lower_case(path.substr(dot));
}

std::string_view trimmed(std::string_view text) {
  const auto padding = [](char c) { return c == ' ' || c == '\t' || c == '"' || c == '\''; };
  while (!text.empty() && padding(text.front())) text.remove_prefix(1);
  while (!text.empty() && padding(text.back())) text.remove_suffix(1);
  return text;
}

void split_fields(std::string_view line, std::string_view separators,
                  std::vector<std::string_view>& fields, bool keep_empty) {
  std::array<bool, 256> separates{};
  for (const unsigned char c : separators) separates[c] = true;
  fields.clear();
  std::size_t start = 0;
  for (std::size_t end = 0; end <= line.size(); ++end) {
    if (end < line.size() && !separates[static_cast<unsigned char>(line[end])]) continue;
    const std::string_view field = trimmed(line.substr(start, end - start));
    if (keep_empty || !field.empty()) fields.push_back(field);
    start = end + 1;
  }
}

std::string first_word(std::string_view text) {
  constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyz";
  std::string word = lower_case(text);
  word.erase(0, word.find_first_of(kLetters));
  return word.substr(0, word.find_first_not_of(kLetters));
}

std::optional<double> spelled_number(std::string_view field) {
  if (field.starts_with('+')) field.remove_prefix(1);
  std::array<char, 400> text;  // room for the largest double in full, a common nodata value
  if (field.empty() || field.size() > text.size()) return std::nullopt;
  const char* end = std::ranges::replace_copy(field, text.data(), ',', '.').out;
  double value = 0;
  const auto parsed = std::from_chars(text.data(), end, value);
  return parsed.ec == std::errc{} && parsed.ptr == end ? std::optional(value) : std::nullopt;
}

bool opens_comment(std::string_view text) {
  if (!text.starts_with('#')) return false;
  const std::string_view word = text.substr(0, text.find_first_of(" \t,;|\""));
  return !word.ends_with('!') && !word.ends_with('?') && !is_one_of(word, {"#N/A", "#N/D", "#NV"});
}

bool names_heights(std::string_view name) {
  const std::string lower = lower_case(name);
  const bool of_quality =
      std::ranges::any_of(std::array{"err", "uncert", "std", "count", "mask", "source"},
                          [&](const char* word) { return lower.find(word) != std::string::npos; });
  return !of_quality &&
         is_one_of(first_word(name), {"z", "elevation", "elev", "ele", "height", "altitude", "alt",
                                      "dem", "dtm", "dsm", "topo", "topography", "bathymetry"});
}

}  // namespace terrace::inline files
