#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "terrace/files/source_file.hpp"

namespace terrace::inline files {

// Reads text in UTF-8, UTF-16, UTF-32 or a code page, with any line ending. Numbers and keywords
// are all that is wanted of it, so it hands out ASCII: a typographic minus, space or digit becomes
// the plain one, and any other character a '?'. For names, it can keep those as UTF-8.
class TextReader {
 public:
  // Fills all of the buffer unless the file ends, and returns how much it filled.
  using ReadBytes = std::function<std::size_t(std::span<char>)>;

  enum class Letters : std::uint8_t { kAscii, kUtf8 };

  TextReader(SourceFile file, ReadBytes read, Letters letters = Letters::kAscii);

  // Without its ending, and valid until the next call. Empty at the end of the file.
  std::optional<std::string_view> next_line();

  // The start of the text, a few pages long. Only before the first line is read.
  [[nodiscard]] std::string_view opening() const { return text_; }

  // Throws a message that names the file and the line just read, or one before it.
  [[noreturn]] void refuse_line(const std::string& complaint, std::int64_t lines_back = 0) const;

 private:
  bool read_more();
  void detect_encoding();
  void append(char32_t character);

  SourceFile file_;
  ReadBytes read_;
  Letters letters_;
  std::string bytes_;  // read, and not yet decoded
  int unit_bytes_ = 0;
  bool big_endian_ = false;
  bool after_return_ = false;
  std::string text_;
  std::size_t position_ = 0;
  std::int64_t line_ = 0;
};

// Bytes that are not UTF-8 are taken as Latin-1, and what is no letter becomes a '?'.
std::string as_utf8(std::string_view text);

}  // namespace terrace::inline files
