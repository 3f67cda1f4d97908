#pragma once

#include <string>
#include <string_view>

namespace terrace::inline exports {

// Safe between tags and within quoted attributes.
std::string html_escaped(std::string_view text);

// Safe as a value in a URL's query.
std::string percent_encoded(std::string_view text);

}  // namespace terrace::inline exports
