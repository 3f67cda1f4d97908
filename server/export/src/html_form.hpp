#pragma once

#include <map>
#include <string>
#include <string_view>

#include "terrace/export/catalogue_page.hpp"
#include "terrace/export/escaping.hpp"

namespace terrace::inline exports {

using Blanks = std::map<std::string_view, std::string>;

// A blank is a name between backquotes. Values are always escaped, so no text becomes markup.
std::string filled(std::string_view form, const Blanks& blanks,
                   std::string (*escaped)(std::string_view) = html_escaped);

// `base`, `root` and `token`, and the token as a `query`, as `more` of one and as a `flag`.
Blanks blanks_of(const Visit& visit);

}  // namespace terrace::inline exports
