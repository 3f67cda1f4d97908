#include "history_routes.hpp"

#include "terrace/core/parsing.hpp"
#include "terrace/describe/history_text.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline api {

HttpResponse revisions_response(RouteCall& call) {
  const DatasetInfo dataset = call.snapshot().require(call.part("dataset"));
  const int count = call.target()
                        .parsed("count", whole_within(1, limits::kMaxLogPage))
                        .value_or(limits::kMaxLogPage);
  const std::vector<Revision> log =
      read_log(call.snapshot(), dataset, call.revision_of(dataset), count);
  Json json = log_json(log, dataset);
  // The `revision` at which the next page starts.
  json["next"] = log.back().number > dataset.first_kept() ? Json(log.back().number - 1) : Json();
  return json_response(to_line(json));
}

HttpResponse sources_response(RouteCall& call) {
  const DatasetInfo dataset = call.snapshot().require(call.part("dataset"));
  const std::uint64_t revision = call.revision_of(dataset);
  std::vector<ListedSource> sources = list_sources(call.snapshot(), dataset, revision);
  if (const auto place = call.target().parsed("at", parse_lon_lat)) {
    const GridPoint point =
        Projector(dataset.geometry, dataset.extent).to_grid(*place).value_or(GridPoint{NAN, NAN});
    const auto giver = sources_at(call.snapshot(), dataset, revision, {&point, 1}).front();
    std::erase_if(sources, [&](const ListedSource& source) { return source.info != giver; });
  }
  Json features = Json::array();
  for (const ListedSource& source : sources)
    features.push_back(source_feature(source.info, source.coverage, dataset));
  return {200,
          {{"Content-Type", "application/geo+json"}},
          to_line({{"type", "FeatureCollection"}, {"features", features}}) + "\n"};
}

}  // namespace terrace::inline api
