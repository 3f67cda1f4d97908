#include "terrace/http/form.hpp"

#include <algorithm>

namespace terrace::inline http {
namespace {

[[noreturn]] void throw_malformed() {
  throw Error(Fault::kBadRequest,
              "the multipart body is malformed; send each field with a name, or send JSON");
}

// Just past the first `word`, which is in lower case and is matched in any.
std::size_t after_word(std::string_view text, std::string_view word) {
  const auto found = std::ranges::search(text, word, {},
                                         [](unsigned char letter) { return std::tolower(letter); });
  return found.empty() ? std::string_view::npos : found.end() - text.begin();
}

// Of a header's `; name=value`, with or without quotes.
std::string_view parameter_of(std::string_view header, const std::string& name) {
  const std::size_t start =
      std::min(after_word(header, " " + name + "="), after_word(header, ";" + name + "="));
  if (start == std::string_view::npos) throw_malformed();
  header.remove_prefix(start);
  if (header.starts_with('"')) return header.substr(1, header.find('"', 1) - 1);
  return header.substr(0, header.find_first_of("; \r"));
}

// RFC 7578, and the limit on a boundary from RFC 2046.
Fields multipart_fields(const std::string& body, std::string_view boundary) {
  constexpr std::size_t kLongestBoundary = 70;
  constexpr std::string_view kLineEnd = "\r\n";
  constexpr std::string_view kBlankLine = "\r\n\r\n";
  if (boundary.empty() || boundary.size() > kLongestBoundary) throw_malformed();
  const std::string delimiter = "\r\n--" + std::string(boundary);
  const std::size_t first = body.find(delimiter.substr(kLineEnd.size()));
  if (first == std::string::npos) throw_malformed();
  Fields fields;
  std::string_view rest = std::string_view(body).substr(first + delimiter.size() - kLineEnd.size());
  while (!rest.starts_with("--")) {
    const std::string_view part = rest.substr(0, rest.find(delimiter));
    const std::size_t blank = part.find(kBlankLine);
    if (part.size() == rest.size() || blank == std::string_view::npos) throw_malformed();
    fields[std::string(parameter_of(part.substr(0, blank), "name"))] =
        part.substr(blank + kBlankLine.size());
    rest.remove_prefix(part.size() + delimiter.size());
  }
  return fields;
}

}  // namespace

Fields form_fields(const HttpRequest& request) {
  const std::string_view type = request.header("content-type");
  if (after_word(type, "multipart/form-data") == std::string_view::npos)
    return url_encoded_fields(request.body);
  return multipart_fields(request.body, parameter_of(type, "boundary"));
}

}  // namespace terrace::inline http
