#include "terrace/files/text_reader.hpp"

#include <utility>

#include <tuple>
#include "terrace/core/limits.hpp"

namespace terrace::inline files {
namespace {

// Of a character's bytes in UTF-8, how many follow the first.
std::size_t trail_of(char32_t first) {
  return first < 0xC2 || first > 0xF4 ? 0 : first < 0xE0 ? 1 : first < 0xF0 ? 2 : 3;
}

// The first character and its length: UTF-8 if the right bytes follow, else one of a code page.
std::pair<char32_t, std::size_t> first_character(std::string_view text) {
  const char32_t first = static_cast<std::uint8_t>(text[0]);
  const std::size_t trail = trail_of(first);
  if (trail == 0 || trail >= text.size()) return {first, 1};
  char32_t character = first & (0x3F >> trail);
  for (const std::uint8_t byte : text.substr(1, trail)) {
    if (byte >> 6 != 2) return {first, 1};
    character = character << 6 | (byte & 0x3F);
  }
  return {character, trail + 1};
}

void append_utf8(std::string& text, char32_t character) {
  const bool letter = character >= 0xA0 && character <= 0x10FFFF && character >> 11 != 0x1B &&
                      (character & 0xFFFE) != 0xFFFE && (character < 0xFDD0 || character > 0xFDEF);
  if (!letter) {
    text += character < 0x80 ? static_cast<char>(character) : '?';
    return;
  }
  int trail = character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80 >> trail | character >> 6 * trail);
  while (trail-- > 0) text += static_cast<char>(0x80 | (character >> 6 * trail & 0x3F));
}

}  // namespace

std::string as_utf8(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const auto [character, length] = first_character(text);
    append_utf8(valid, character);
    text.remove_prefix(length);
  }
  return valid;
}

TextReader::TextReader(SourceFile file, ReadBytes read, Letters letters)
    : file_(std::move(file)), read_(std::move(read)), letters_(letters) {
  read_more();
}

std::optional<std::string_view> TextReader::next_line() {
  std::size_t end = text_.find('\n', position_);
  while (end == std::string::npos) {
    text_.erase(0, std::exchange(position_, 0));
    const std::size_t searched = text_.size();
    if (!read_more()) {
      if (text_.empty()) return std::nullopt;
      text_ += '\n';
    }
    end = text_.find('\n', searched);
    if (std::min(end, text_.size()) > limits::kMaxTextLineBytes) {
      file_.refuse("has a line of over " + std::to_string(limits::kMaxTextLineBytes) +
                       " bytes; break it into shorter ones",
                   Fault::kTooLarge);
    }
  }
  ++line_;
  const std::size_t start = std::exchange(position_, end + 1);
  return std::string_view(text_).substr(start, end - start);
}

void TextReader::refuse_line(const std::string& complaint, std::int64_t lines_back) const {
  file_.refuse("line " + std::to_string(line_ - lines_back) + " " + complaint);
}

bool TextReader::read_more() {
  constexpr std::size_t kChunk = std::size_t{1} << 15;
  const std::size_t held = bytes_.size();
  bytes_.resize(held + kChunk);
  const std::size_t count = read_(std::span(bytes_).subspan(held));
  bytes_.resize(held + count);
  if (unit_bytes_ == 0) detect_encoding();

  const auto byte = [&](std::size_t at) -> char32_t {
    return static_cast<std::uint8_t>(bytes_[at]);
  };
  std::size_t at = 0;
  while (at + unit_bytes_ <= bytes_.size()) {
    char32_t character = 0;
    for (int i = 0; i < unit_bytes_; ++i) {
      character = character << 8 | byte(at + (big_endian_ ? i : unit_bytes_ - 1 - i));
    }
    std::size_t length = unit_bytes_;
    if (unit_bytes_ == 1 && trail_of(character) > 0) {
      if (at + trail_of(character) >= bytes_.size() && count == kChunk) break;
      std::tie(character, length) = first_character(std::string_view(bytes_).substr(at));
    }
    append(character);
    at += length;
  }
  bytes_.erase(0, at);
  return count > 0;
}

// Every format read here starts in ASCII, so zero bytes show the width where no mark does.
void TextReader::detect_encoding() {
  const std::string head = (bytes_ + "....").substr(0, 4);
  big_endian_ = head[0] == 0 || head.starts_with("\xFE\xFF");
  if (big_endian_) {
    unit_bytes_ = head[0] == 0 && head[1] == 0 ? 4 : 2;
  } else if (head[1] == 0 || head.starts_with("\xFF\xFE")) {
    unit_bytes_ = head[2] == 0 && head[3] == 0 ? 4 : 2;
  } else {
    unit_bytes_ = 1;
  }
}

void TextReader::append(char32_t character) {
  const bool after_return = std::exchange(after_return_, character == '\r');
  switch (character) {
    case '\r':
    case '\n':
      if (!after_return) text_ += '\n';
      break;
    case 0x1A:    // the end-of-file mark of DOS
    case 0x200B:  // a space of no width
    case 0xFEFF:  // a byte-order mark
      break;
    case 0xA0:
    case 0x202F:
      text_ += ' ';
      break;
    case 0x2013:
    case 0x2212:
      text_ += '-';
      break;
    default:
      if (character > 0xFF00 && character <= 0xFF5E) character -= 0xFF00 - ' ';  // full width
      if (character >= 0x80 && letters_ == Letters::kUtf8) return append_utf8(text_, character);
      text_ += character < 0x80 ? static_cast<char>(character) : '?';
  }
}

}  // namespace terrace::inline files
