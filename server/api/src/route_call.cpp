#include "route_call.hpp"

#include "terrace/core/parsing.hpp"

namespace terrace::inline api {

void RouteCall::state_revision(std::uint64_t revision) {
  stated_revisions_ += (stated_revisions_.empty() ? "" : ",") + std::to_string(revision);
}

std::uint64_t RouteCall::revision_of(const DatasetInfo& dataset) {
  const std::uint64_t revision =
      target_.parsed("revision", parse_revision).value_or(dataset.revision);
  check_kept(dataset, revision);
  state_revision(revision);
  return revision;
}

WebSource RouteCall::web_source() {
  const TileSource own = source();
  const std::string& name = own.dataset().fallback;
  const std::optional<DatasetInfo> around = name.empty() ? std::nullopt : snapshot().find(name);
  has_fallback_ = around.has_value();
  return around ? WebSource(own, TileSource(snapshot(), service_.cache, *around, &supervisor_))
                : WebSource(own);
}

TileSource RouteCall::source(std::string_view name, std::optional<std::uint64_t> revision) {
  const DatasetInfo present = snapshot().require(name);
  if (revision) state_revision(*revision);
  PastRevision opened =
      service_.open_revision(snapshot(), present, revision ? *revision : revision_of(present));
  tiles_.push_back(opened.tiles);
  return {*opened.tiles, service_.cache, std::move(opened.dataset), &supervisor_};
}

}  // namespace terrace::inline api
