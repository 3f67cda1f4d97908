#pragma once

#include "access.hpp"
#include "route.hpp"
#include "service.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline api {

// One request as its handler sees it. All that it reads is of one snapshot of the store.
class RouteCall {
 public:
  RouteCall(Service& service, const HttpRequest& request, const Target& target,
            const RouteMatch& match, const std::string& only_dataset)
      : service_(service),
        request_(request),
        target_(target),
        match_(match),
        only_dataset_(only_dataset) {}

  [[nodiscard]] Service& service() const { return service_; }
  [[nodiscard]] const HttpRequest& request() const { return request_; }
  [[nodiscard]] const Target& target() const { return target_; }
  // What stands for `{name}` in the route's pattern.
  [[nodiscard]] const std::string& part(std::string_view name) const {
    return match_.parts.at(name);
  }

  Snapshot& snapshot() {
    if (!snapshot_) snapshot_ = service_.store.snapshot();
    return *snapshot_;
  }
  // Those that the request's token may see.
  std::vector<DatasetInfo> datasets() { return visible_datasets(snapshot(), only_dataset_); }
  // Of `{dataset}`. Throws if there is no such dataset.
  TileSource source() { return {snapshot(), service_.cache, snapshot().require(part("dataset"))}; }

 private:
  Service& service_;
  const HttpRequest& request_;
  const Target& target_;
  const RouteMatch& match_;
  const std::string& only_dataset_;
  std::unique_ptr<Snapshot> snapshot_;
};

}  // namespace terrace::inline api
