#pragma once

#include "access.hpp"
#include "route.hpp"
#include "service.hpp"
#include "terrace/export/export.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline api {

// One request as its handler sees it. All that it reads is of one snapshot of the store.
class RouteCall {
 public:
  RouteCall(Service& service, const HttpRequest& request, Target& target, const RouteMatch& match,
            const std::string& only_dataset, const Supervisor& supervisor)
      : service_(service),
        request_(request),
        target_(target),
        match_(match),
        only_dataset_(only_dataset),
        supervisor_(supervisor) {}

  [[nodiscard]] Service& service() const { return service_; }
  [[nodiscard]] const HttpRequest& request() const { return request_; }
  [[nodiscard]] const Target& target() const { return target_; }
  void add_parameters(Fields fields) { target_.add(std::move(fields)); }
  // What stands for `{name}` in the route's pattern.
  [[nodiscard]] const std::string& part(std::string_view name) const {
    return match_.parts.at(name);
  }

  Snapshot& snapshot() {
    if (!snapshot_) snapshot_ = service_.store.snapshot();
    return *snapshot_;
  }
  // Those that the request's token may see.
  Listing listing() { return visible_datasets(snapshot(), only_dataset_); }
  // The one that the `revision` parameter asks for, or the present one. Throws unless it is kept.
  std::uint64_t revision_of(const DatasetInfo& dataset);
  // A dataset at `revision`, or else at that one. Throws if there is none such.
  TileSource source(std::string_view name, std::optional<std::uint64_t> revision = {});
  TileSource source() { return source(part("dataset")); }
  // That, with its fallback at the present revision.
  WebSource web_source();
  [[nodiscard]] bool has_fallback() const { return has_fallback_; }
  // Whether the request's token may see it.
  [[nodiscard]] bool may_see(std::string_view name) const {
    return only_dataset_.empty() || only_dataset_ == name;
  }
  // Those that have been read, between commas.
  [[nodiscard]] const std::string& stated_revisions() const { return stated_revisions_; }

 private:
  void state_revision(std::uint64_t revision);

  Service& service_;
  const HttpRequest& request_;
  Target& target_;
  const RouteMatch& match_;
  const std::string& only_dataset_;
  const Supervisor& supervisor_;
  std::unique_ptr<Snapshot> snapshot_;
  std::vector<std::shared_ptr<Snapshot>> tiles_;
  std::string stated_revisions_;
  bool has_fallback_ = false;
};

}  // namespace terrace::inline api
