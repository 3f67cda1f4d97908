#include "point_heights.hpp"

#include <cmath>
#include <limits>
#include <map>
#include <set>

#include "terrace/command/terminal.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/sdk/storage.hpp"
#include "terrace/terrain/point_sampler.hpp"

namespace terrace::inline client_cli {
namespace {

constexpr double kNoHeight = std::numeric_limits<double>::quiet_NaN();

void name_sources(const PointFlags& flags, PointHeights& heights) {
  const Projector projector(heights.dataset.geometry, heights.dataset.extent);
  std::vector<MapPoint> places;
  places.reserve(heights.points.size());
  for (const HeightPoint& point : heights.points) {
    places.push_back(heights.dataset.geometry.to_map(
        projector.to_grid(point.station.point).value_or(GridPoint{NAN, NAN})));
  }
  ClientOptions options = flags.client;
  options.revision = heights.dataset.revision;
  const auto sources = Client(flags.url, options).sources_at(places);
  for (std::size_t i = 0; i < sources.size(); ++i) heights.points[i].source = sources[i];
  heights.with_sources = true;
}

using PlacedPoints = std::vector<std::pair<HeightPoint*, MapPoint>>;

// By the level of the finest source at each. Those outside the dataset are left out.
std::map<int, PlacedPoints> points_by_level(PointHeights& heights) {
  const DatasetInfo& dataset = heights.dataset;
  const Projector projector(dataset.geometry, dataset.extent);
  const PointSampler sampler(dataset);
  std::map<int, PlacedPoints> levels;
  for (HeightPoint& point : heights.points) {
    point.height = kNoHeight;
    const auto at = projector.to_grid(point.station.point);
    if (const auto place = at ? sampler.locate(*at) : std::nullopt)
      levels[place->level].emplace_back(&point, dataset.geometry.to_map(*at));
  }
  if (!levels.empty()) return levels;
  throw Error(Fault::kBadRequest,
              "no point lies within the dataset; give longitude first, and see its extent with "
              "'terrace info'");
}

Request request_around(const PointFlags& flags, const PointHeights& heights, int level,
                       const PlacedPoints& points) {
  const MapPoint cell = cell_metres(seen_from(heights.dataset, level));
  // A cubic reaches two cells each way, and a projection may understate their size.
  Corridor near{.within = {2.5 * std::hypot(cell.x, cell.y)}};
  const HeightPoint* last = nullptr;
  for (const auto& [point, place] : points) {
    // A line can be simplified before it is sent, and lone points cannot.
    const bool joins =
        heights.along_track && last != nullptr && last->line == point->line &&
        point->station.distance.value - last->station.distance.value <= 2 * near.within.value;
    if (!joins) near.track.emplace_back();
    near.track.back().push_back(
        {longitude_near(point->station.point.lon, 0), point->station.point.lat});
    last = point;
  }
  const bool offline = is_offline(flags.url, flags.client);
  const MaxError asked{
      {flags.max_error.value_or(Metres()).value / error_gain(flags.interpolation)}};
  // A raster brings no finer level with it.
  return {std::move(near), offline && !flags.max_error ? Quality(AutoQuality{}) : asked,
          offline || heights.dataset.layered() ? Via::kGrid : Via::kMesh, level, true};
}

// One try at all of the points, with a fetch for each level.
class HeightFetch {
 public:
  HeightFetch(Client& client, const PointFlags& flags, PointHeights& heights, std::stop_token stop)
      : client_(client),
        flags_(flags),
        heights_(heights),
        options_{.stop = std::move(stop), .allow_gaps = true} {
    heights.max_error = {};
    for (auto& [own, points] : points_by_level(heights)) {
      // Offline, coarser ground is better than none.
      for (int level = own; level <= heights.dataset.coarsest_level && !points.empty(); ++level) {
        const std::size_t before = points.size();
        take_held(level, points);
        coarser_ |= level > own && points.size() < before;
        if (!is_offline(flags.url, flags.client)) points.clear();
      }
      missing_ += points.size();
    }
    if (missing_ > 0 && !found_ && refusal_) throw Error(*refusal_);
    if (missing_ > 0 && (!found_ || !is_pack(flags.url))) refuse_missing();
  }

  // The newest first.
  [[nodiscard]] std::vector<std::uint64_t> revisions() const {
    return {revisions_.rbegin(), revisions_.rend()};
  }

  [[nodiscard]] std::vector<std::string> caveats() const {
    std::vector<std::string> lines;
    if (const auto line = revision_caveat(revisions(), latest_)) lines.push_back(*line);
    if (coarser_)
      lines.push_back("some points have finer data than " + holder() +
                      " holds; fetch them online for it");
    if (missing_ > 0)
      lines.push_back(missing_text() + ", and have no height; add them with 'terrace pack'");
    return lines;
  }

 private:
  [[nodiscard]] std::string holder() const {
    return is_pack(flags_.url) ? "the pack" : "the cache";
  }

  [[nodiscard]] std::string missing_text() const {
    return std::to_string(missing_) + " of the " + std::to_string(heights_.points.size()) +
           " points are missing from " + holder();
  }

  [[noreturn]] void refuse_missing() const {
    throw Error(Fault::kNotFound,
                is_pack(flags_.url) ? Reason::kRegionNotPacked : Reason::kRegionNotCached,
                missing_text(), "fetch them online");
  }

  // Leaves the points that it has no samples for.
  void take_held(int level, PlacedPoints& points) {
    const Request request = request_around(flags_, heights_, level, points);
    try {
      take(client_.fetch(request, options_), points, is_offline(flags_.url, flags_.client));
    } catch (const Error& error) {
      if (error.reason() == Reason::kCacheTooCoarse || error.reason() == Reason::kPackTooCoarse)
        return take_finest(request, error, points);
      if (error.reason() != Reason::kRegionNotCached && error.reason() != Reason::kRegionNotPacked)
        throw;
      refusal_ = error;
    }
  }

  [[nodiscard]] Metres interpolated_error(Metres of_samples) const {
    return to_metres(
        round_error_up(error_gain(flags_.interpolation) * of_samples.value * kTicksPerMetre));
  }

  // The region is wider than the samples that the points take, which may be held more finely.
  void take_finest(Request request, const Error& too_coarse, PlacedPoints& points) {
    request.quality = AutoQuality{};
    const Terrain terrain = client_.fetch_held(request, options_);
    Metres best =
        terrain.exact_voids() ? Metres() : interpolated_error(too_coarse.held().value().max_error);
    for (const auto& [point, place] : points) {
      if (const auto height = terrain.height_at(place, flags_.interpolation))
        best = std::max(best, height->error);
    }
    if (best <= flags_.max_error.value_or(Metres())) return take(terrain, points, true);
    throw Error(
        too_coarse.fault(), too_coarse.reason(),
        "the best error in " + holder() + " for these points is " + decimal(best.value) + " m",
        "allow that", HeldTerrain{best});
  }

  // What is `held` can be pieced from answers of several errors, so each point then gets its own.
  void take(const Terrain& terrain, PlacedPoints& points, bool held) {
    const auto of_region = [&] { return interpolated_error(terrain.max_error().value()); };
    const std::size_t taken = std::erase_if(points, [&](const auto& placed) {
      const auto& [point, place] = placed;
      const auto height = terrain.height_at(place, flags_.interpolation);
      if (!height) return terrain.holds(place, flags_.interpolation);
      point->height = height->value.value;
      point->max_error = held ? height->error : of_region();
      heights_.max_error = std::max(heights_.max_error, point->max_error);
      return true;
    });
    if (taken == 0 && is_offline(flags_.url, flags_.client)) return;
    found_ = true;
    if (!held) heights_.max_error = std::max(heights_.max_error, of_region());
    revisions_.insert(terrain.revisions().begin(), terrain.revisions().end());
    latest_ = std::max(latest_, terrain.latest_revision());
  }

  Client& client_;
  const PointFlags& flags_;
  PointHeights& heights_;
  FetchOptions options_;
  std::set<std::uint64_t> revisions_;
  std::uint64_t latest_ = 0;
  std::size_t missing_ = 0;
  bool found_ = false;
  bool coarser_ = false;
  std::optional<Error> refusal_;
};

}  // namespace

void PointFlags::add_to(Command& command) {
  command.option("--max-error", "M",
                 "Fetch less, for heights within this (default: 0; offline, the best that is held)",
                 into(max_error, parse_tolerance));
  command.option("--interpolation", "nearest|bilinear|cubic", "Between samples (default: bilinear)",
                 into(interpolation, parse_interpolation));
  command.flag("--source", "Also say which source gave each height", source);
  command.flag("--json", "Print JSON instead of CSV", json);
  add_client_flags(command, client);
  add_revision_flag(command, client);
  client.resolve_place = resolve_place;
}

MapPoint cell_metres(const DatasetInfo& dataset) {
  const GridGeometry& grid = dataset.geometry;
  const MapPoint unit = ground_metres_per_unit(
      grid, grid.geographic ? MapPoint() : grid.to_map(centre_of(dataset.extent)));
  return {std::hypot(grid.column.x * unit.x, grid.column.y * unit.y),
          std::hypot(grid.row.x * unit.x, grid.row.y * unit.y)};
}

void fetch_heights(Client& client, const PointFlags& flags, PointHeights& heights) {
  // Points on several levels take several fetches, between which an edit may land.
  constexpr int kTries = 3;
  const std::stop_token stop = stop_on_signal();
  for (int tried = 1;; ++tried) {
    const HeightFetch fetch(client, flags, heights, stop);
    heights.dataset.revision = fetch.revisions().front();
    heights.caveats = fetch.caveats();
    if (fetch.revisions().size() == 1 || tried == kTries || is_offline(flags.url, flags.client))
      break;
    heights.dataset = client.info(stop);
  }
  if (flags.source) name_sources(flags, heights);
  if (flags.max_error > Metres() && flags.max_error < heights.max_error)
    heights.caveats.push_back(looser_than_asked(heights.max_error));
  for (const std::string& caveat : heights.caveats) print_note(caveat);
  std::ranges::copy(take_notices(), std::back_inserter(heights.caveats));
  heights.bytes = {client.bytes_received(), client.bytes_sent()};
}

}  // namespace terrace::inline client_cli
