#include <chrono>

#include "file_response.hpp"
#include "gis_routes.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/export/virtual_cog.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/http/semantics.hpp"
#include "terrace/ingest/history.hpp"

namespace terrace::inline api {
namespace {

// Tells a revision from any other of that number: of a restored backup, or of another dataset.
std::string mark_of(const DatasetInfo& dataset) {
  return std::to_string(dataset.stamp ^ checksum(as_bytes(std::to_string(dataset.identity))));
}

void check_mark(const DatasetInfo& dataset, const std::string& mark) {
  if (mark_of(dataset) != mark)
    throw Error(Fault::kNotFound,
                "the dataset has been replaced or restored since; open dem.tif again");
}

// The rest of a long response is made after its request's own snapshot has ended.
std::string read_cog(Service& service, const VirtualCog& cog, const DatasetInfo& dataset,
                     std::uint64_t offset, std::size_t count) {
  std::unique_ptr<Snapshot> snapshot;
  PastRevision opened;
  return cog.read(offset, count, [&] {
    if (!snapshot) {
      snapshot = service.store.snapshot();
      opened = service.open_revision(*snapshot, snapshot->require(dataset.name), dataset.revision);
      check_mark(opened.dataset, mark_of(dataset));
    }
    return TileSource(*opened.tiles, service.cache, opened.dataset);
  });
}

}  // namespace

// GDAL reads a file in many ranges, and would follow a plain redirect anew for each. It remembers
// only one that looks like a signed URL of S3, so this one carries those two parameters.
HttpResponse dem_redirect(RouteCall& call) {
  using namespace std::chrono;
  const DatasetInfo dataset = call.source().dataset();
  const seconds expiry = floor<days>(system_clock::now().time_since_epoch()) + years(1);
  std::string location = "dem/" + std::to_string(dataset.revision) + "/" + mark_of(dataset) +
                         ".tif?Expires=" + std::to_string(expiry.count()) + "&X-Amz-Signature=none";
  for (const char* name : {"bbox", "level", "token"}) {
    if (const auto value = call.target().text(name))
      location += std::string("&") + name + "=" + percent_encoded(*value);
  }
  return {302, {{"Location", location}, {"Cache-Control", "no-store"}}};
}

HttpResponse dem_response(RouteCall& call) {
  const Target& target = call.target();
  for (const char* for_gdal : {"Expires", "X_Amz_Signature"}) std::ignore = target.text(for_gdal);
  const DatasetInfo dataset =
      call.source(call.part("dataset"), parse_revision(call.part("revision"))).dataset();
  check_mark(dataset, call.part("mark"));
  const std::optional<DegreeBox> box = target.parsed("bbox", parse_degree_box);
  const auto level = target.parsed("level", whole_within(-limits::kMaxLevel, limits::kMaxLevel));
  const std::string file = version_of(dataset) + " dem " + target.text("level").value_or("") + " " +
                           target.text("bbox").value_or("") + " ";
  const VirtualCog cog(
      RasterPyramid(dataset, box ? Place(*box) : Place(), level),
      [&service = call.service(), file](const std::string& name, const auto& make) {
        const std::string key = "export " + file + name;
        return service.cache.get({key.begin(), key.end()}, make, DerivedCache::Keep::kInMemory);
      });

  const RasterPyramid& pyramid = cog.pyramid();
  HttpResponse response{
      200,
      {{"Content-Type", "image/tiff"},
       {"Terrace-Max-Error", decimal(pyramid.facts.max_error.value_or(Metres()).value)}},
      cog.read(0, VirtualCog::kLeastHeadBytes, {})};
  if (!pyramid.caveats.empty()) response.headers["Terrace-Notes"] = pyramid.caveats.front();
  response.body += call.part("mark");
  response.headers["ETag"] = entity_tag(response);
  response.body.clear();
  response.long_body = {cog.size(),
                        std::bind_front(read_cog, std::ref(call.service()), cog, dataset),
                        limits::kMaxWholeDemBytes};
  return response;
}

}  // namespace terrace::inline api
