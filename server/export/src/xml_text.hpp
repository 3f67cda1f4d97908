#pragma once

#include <initializer_list>
#include <string>

#include "terrace/core/error.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/escaping.hpp"

namespace terrace::inline exports {

inline constexpr const char* kXmlStart = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

// `tag` may have attributes. Both are XML already.
inline std::string element(const std::string& tag, const std::string& content) {
  return "<" + tag + ">" + content + "</" + tag.substr(0, tag.find(' ')) + ">\n";
}

// XML has no way to hold a control character, or bytes that are not UTF-8.
inline std::string text_element(const std::string& tag, std::string_view text) {
  return element(tag, html_escaped(Json::parse(to_line(printable(text))).get<std::string>()));
}

inline std::string numbers_element(const std::string& tag, std::initializer_list<double> numbers) {
  std::string list;
  for (const double number : numbers) list += (list.empty() ? "" : " ") + decimal(number);
  return element(tag, list);
}

}  // namespace terrace::inline exports
