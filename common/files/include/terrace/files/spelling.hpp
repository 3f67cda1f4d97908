#pragma once

// Words and numbers as they are spelled in users' files.

#include <algorithm>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace terrace::inline files {

std::string lower_case(std::string_view text);

// In lower case, with its dot; empty if there is none.
std::string extension_of(std::string_view path);

// Without surrounding blanks and quotation marks.
std::string_view trimmed(std::string_view text);

// Replaces `fields` with the trimmed pieces of `line` between any of `separators`, less the empty
// ones unless `keep_empty`.
void split_fields(std::string_view line, std::string_view separators,
                  std::vector<std::string_view>& fields, bool keep_empty = false);

// The first run of letters, in lower case.
std::string first_word(std::string_view text);

// A whole field as a number, with a decimal point or comma. "nan" is one.
std::optional<double> spelled_number(std::string_view field);

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

// Whether `text` opens a comment, rather than starting with a spreadsheet's error such as #REF!.
bool opens_comment(std::string_view text);

// Whether a band, variable or column is called what heights are usually called.
bool names_heights(std::string_view name);

}  // namespace terrace::inline files
