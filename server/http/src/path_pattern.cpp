#include "terrace/http/path_pattern.hpp"

namespace terrace::inline http {
namespace {

bool fits_segment(std::string_view pattern, std::string_view segment, PathParts& parts) {
  const std::size_t open = pattern.find('{');
  if (open == std::string_view::npos) return pattern == segment;
  const std::size_t close = pattern.find('}');
  const std::string_view after = pattern.substr(close + 1);
  if (!segment.starts_with(pattern.substr(0, open))) return false;
  segment.remove_prefix(open);
  if (!segment.ends_with(after)) return false;
  segment.remove_suffix(after.size());
  parts.emplace(pattern.substr(open + 1, close - open - 1), segment);
  return true;
}

}  // namespace

std::optional<PathParts> match_path(std::string_view pattern, std::span<const std::string> path) {
  PathParts parts;
  for (; !pattern.empty(); path = path.subspan(1)) {
    if (pattern == "**") return parts;
    const std::size_t slash = std::min(pattern.find('/'), pattern.size());
    if (path.empty() || !fits_segment(pattern.substr(0, slash), path.front(), parts))
      return std::nullopt;
    pattern.remove_prefix(std::min(slash + 1, pattern.size()));
  }
  return path.empty() ? std::optional(std::move(parts)) : std::nullopt;
}

}  // namespace terrace::inline http
