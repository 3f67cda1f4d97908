#include "router.hpp"

namespace terrace {
namespace {

bool fits_segment(std::string_view pattern, std::string_view segment, RouteMatch& match) {
  const std::size_t open = pattern.find('{');
  if (open == std::string_view::npos) return pattern == segment;
  const std::size_t close = pattern.find('}');
  const std::string_view after = pattern.substr(close + 1);
  if (!segment.starts_with(pattern.substr(0, open))) return false;
  segment.remove_prefix(open);
  if (!segment.ends_with(after)) return false;
  segment.remove_suffix(after.size());
  match.parts.emplace(pattern.substr(open + 1, close - open - 1), segment);
  return true;
}

bool fits_path(std::string_view pattern, std::span<const std::string> path, RouteMatch& match) {
  for (; !pattern.empty(); path = path.subspan(1)) {
    if (pattern == "**") return true;
    const std::size_t slash = std::min(pattern.find('/'), pattern.size());
    if (path.empty() || !fits_segment(pattern.substr(0, slash), path.front(), match)) return false;
    pattern.remove_prefix(std::min(slash + 1, pattern.size()));
  }
  return path.empty();
}

}  // namespace

bool Route::takes(std::string_view method) const {
  return method == "GET" || method == "HEAD" ||
         (method == "POST" && methods == Methods::kGetAndPost);
}

RouteMatch match_route(std::span<const Route> routes, std::span<const std::string> path) {
  for (const Route& route : routes) {
    RouteMatch match{&route};
    if (fits_path(route.pattern, path, match)) return match;
  }
  return {};
}

}  // namespace terrace
