#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace terrace::inline http {

// What stands for each `{name}` of a pattern.
using PathParts = std::map<std::string_view, std::string>;

// A pattern is segments between slashes. One may hold a `{name}`, which takes whatever the rest of
// that segment leaves. A last `**` takes any more segments. Empty if the path does not fit.
std::optional<PathParts> match_path(std::string_view pattern, std::span<const std::string> path);

}  // namespace terrace::inline http
