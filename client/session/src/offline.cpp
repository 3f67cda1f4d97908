#include "terrace/session/offline.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "terrace/core/error.hpp"
#include "terrace/core/rounding.hpp"
#include "terrace/session/held_ground.hpp"
#include "terrace/session/track_simplification.hpp"

namespace terrace::inline session {
namespace {

// A raster larger than this is on an inset's level only if it was fetched so.
constexpr std::int64_t kLavishSamples = std::int64_t{1} << 24;

DatasetInfo known_dataset(AnswerSource& source, const OfflineOptions& options) {
  std::optional<DatasetInfo> dataset = source.dataset();
  if (dataset && options.revision.value_or(dataset->revision) == dataset->revision)
    return *std::move(dataset);
  if (dataset && options.is_pack) {
    throw Error(Fault::kNotFound, Reason::kNotInPacks,
                "the pack is of revision " + std::to_string(dataset->revision),
                "ask the server for another");
  }
  throw Error(Fault::kNotFound, Reason::kDatasetNotCached,
              options.revision ? "the cache has nothing of that revision"
                               : "the cache has nothing from this URL",
              "check it and the cache's folder, or fetch online");
}

// What no server could improve on. A dataset's own loss may be that of one edit, far away.
Ticks loss_everywhere(const DatasetInfo& dataset) {
  constexpr int kRoundings = 4;
  const Ticks rounding = kRoundings * Step::from_metres(kDefaultPrecision).ticks();
  // Blending adds a little to what lossy storage loses.
  const Ticks most = dataset.layered() && dataset.mesh.lossy > 0
                         ? rounding + dataset.mesh.lossy / 4 * 5
                         : std::max(rounding, dataset.mesh.lossy);
  return decode_error(encode_error(std::min(dataset.loss, most)));
}

class OfflineAnswer {
 public:
  OfflineAnswer(AnswerSource& source, const Request& request, const OfflineOptions& options)
      : source_(source),
        ground_(source, known_dataset(source, options)),
        request_(request),
        options_(options),
        whole_pack_(options.is_pack && std::holds_alternative<WholeDataset>(request.place)) {
    Request sent = request;
    sent.place = simplified(request.place);
    place_ = RequestName::start_for(sent.place);
    // Automatic quality takes the best that there is.
    if (!std::holds_alternative<AutoQuality>(request.quality)) name_ = RequestName(sent);
    if (const auto* asked = std::get_if<MaxError>(&request.quality))
      tolerance_ = std::max(tolerance_in_ticks(asked->metres), loss_everywhere(dataset()));
  }

  [[nodiscard]] Terrain terrain(bool complete) const {
    if (request_.via == Via::kSketch) return sketch();
    std::optional<Patchwork> found = heights();
    if (auto mesh = request_.via == Via::kMesh ? own_mesh(found) : std::nullopt) {
      found = std::move(mesh);
    } else if (found && request_.via == Via::kMesh) {
      const Ticks held = found->terrain.error;
      found->terrain.mesh_tolerance = std::max(tolerance_.value_or(2 * held) - held, 0);
    }
    if (!found) refuse();
    found->terrain.complete = complete;
    return terrain_of(std::move(found->terrain), options_.executor);
  }

 private:
  [[nodiscard]] const DatasetInfo& dataset() const { return ground_.dataset(); }
  [[nodiscard]] std::string holder() const { return options_.is_pack ? "the pack" : "the cache"; }

  // The region of an answer that takes in all others, or else a rectangle around them.
  [[nodiscard]] std::optional<Region> all_of_pack(int level) const {
    SampleSet all;
    for (const HeldAnswer& answer : ground_.answers()) {
      if (answer.plan.view.level <= level)
        all = all | SampleSet(answer.plan.region).coarsened(level - answer.plan.view.level);
    }
    for (const HeldAnswer& answer : ground_.answers()) {
      if (answer.plan.view.level == level && (all - SampleSet(answer.plan.region)).empty())
        return answer.plan.region;
    }
    return all.empty() ? std::nullopt : std::optional(Region{all.bounds()});
  }

  [[nodiscard]] std::optional<Region> region_on(int level) const {
    if (whole_pack_) return all_of_pack(level);
    return region_on_level(request_.place, level, dataset(), ground_.answers(),
                           options_.resolve_place);
  }

  // That of the finest source in the place, on which a server would answer.
  [[nodiscard]] int source_level() const {
    if (std::holds_alternative<SampleBox>(request_.place) ||
        std::holds_alternative<WholeDataset>(request_.place))
      return 0;
    const std::optional<Region> outline = dataset().layers.empty() ? std::nullopt : region_on(0);
    if (!outline) return dataset().finest_level;
    int finest = dataset().coarsest_level;
    for (const SourceLayer& layer : dataset().layers) {
      for (const Window& part : parts_of(layer)) {
        if (outline->overlap(samples_around(part, layer.level, 0)) != Overlap::kNone)
          finest = std::min(finest, layer.level);
      }
    }
    return finest;
  }

  // In the order of preference.
  [[nodiscard]] std::vector<int> levels() const {
    const int finest = dataset().finest_level;
    const int coarsest = dataset().coarsest_level;
    if (request_.level) {
      check_level(*request_.level, finest, coarsest_raster_level(dataset()));
      return {*request_.level};
    }
    std::vector<int> order;
    const auto add = [&](int level) {
      if (level >= finest && level <= coarsest && std::ranges::count(order, level) == 0)
        order.push_back(level);
    };
    if (whole_pack_ && !ground_.answers().empty()) {
      return {std::clamp(
          std::ranges::max(ground_.answers(), {}, &HeldAnswer::raster_level).raster_level(), finest,
          coarsest)};
    }
    for (const HeldAnswer& answer : ground_.answers()) {
      if (answer.is_of(place_) && !answer.name.terms().level) add(answer.raster_level());
    }
    for (int level = source_level(); level <= coarsest; ++level) add(level);
    return order;
  }

  [[nodiscard]] bool is_lavish(int level, const Region& region) const {
    return !request_.level && level < 0 && region.frame().area() > kLavishSamples &&
           std::ranges::none_of(ground_.answers(), [&](const HeldAnswer& answer) {
             return !answer.viewed() && answer.raster_level() == level;
           });
  }

  [[nodiscard]] GroundNeed need(int level, const Region& region) const {
    return {level, region, tolerance_, options_.revision.has_value(), false, name_};
  }

  // With any error.
  [[nodiscard]] Patchwork loosely(int level, const Region& region) const {
    return ground_.piece_together(
        {level, region, {}, options_.revision.has_value(), tolerance_.has_value()});
  }

  // A place is rounded out to whole cells or blocks, which reach further on a coarser level. So
  // ground that is held on a finer level may lack that rim, and yet have all of the place.
  [[nodiscard]] std::optional<Patchwork> without_rim(int level, const Region& region) const {
    std::set<int> finer;
    for (const HeldAnswer& answer : ground_.answers()) {
      if (answer.plan.view.level < level && !answer.viewed()) finer.insert(answer.plan.view.level);
    }
    for (const int own : finer) {
      std::optional<Region> closer;
      try {
        closer = region_on(own);
      } catch (const Error& error) {
        // A long corridor can be too intricate for so fine a grid.
        if (error.fault() != Fault::kTooLarge) throw;
      }
      if (!closer) continue;
      const Region inner{refined(closer->window, own - level),
                         refined(closer->wrapped, own - level), region.runs};
      if (inner.window.empty()) continue;
      Patchwork patchwork = ground_.piece_together(need(level, inner));
      if (!patchwork.answers.empty() &&
          (patchwork.missing & SampleSet(*closer).coarsened(level - own)).empty())
        return patchwork;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::optional<Patchwork> heights() const {
    std::optional<Patchwork> with_gaps;
    for (const int level : levels()) {
      const std::optional<Region> region = region_on(level);
      if (!region || is_lavish(level, *region)) continue;
      Patchwork patchwork = ground_.piece_together(need(level, *region));
      if (patchwork.missing.empty()) return patchwork;
      if ((options_.allow_gaps || whole_pack_) && !with_gaps && !patchwork.answers.empty() &&
          (!tolerance_ || patchwork.missing.area() == loosely(level, *region).missing.area())) {
        with_gaps = std::move(patchwork);
      }
    }
    if (options_.allow_gaps || whole_pack_) return with_gaps;
    for (const int level : levels()) {
      const std::optional<Region> region = region_on(level);
      if (!region || is_lavish(level, *region)) continue;
      if (auto patchwork = without_rim(level, *region)) return patchwork;
    }
    return std::nullopt;
  }

  // One answer's own triangles, unless there are newer `heights`, or with no tolerance finer ones.
  [[nodiscard]] std::optional<Patchwork> own_mesh(const std::optional<Patchwork>& heights) const {
    std::optional<Patchwork> best;
    for (const HeldAnswer& answer : ground_.answers()) {
      const View view = answer.plan.view;
      if (answer.plan.via != Via::kMesh || answer.viewed()) continue;
      Region region = answer.plan.region;
      if (answer.name != name_) {
        if (!heights || heights->terrain.view.level != answer.raster_level()) continue;
        const Region& asked = heights->terrain.region;
        if (view.stride > 0 && !asked.runs.empty()) continue;
        region = {refined(asked.window, view.stride), refined(asked.wrapped, view.stride),
                  asked.runs};
      }
      GroundNeed alone = need(view.level, region);
      alone.only = &answer;
      Patchwork mesh = ground_.piece_together(alone);
      mesh.terrain.view = view;
      if (!mesh.missing.empty() ||
          (heights && (mesh.age > heights->age ||
                       (mesh.age > 0 && mesh.terrain.revisions != heights->terrain.revisions) ||
                       (!tolerance_ && mesh.terrain.error > 2 * heights->terrain.error))))
        continue;
      if (answer.name == name_) return mesh;
      if (!best || mesh.terrain.error < best->terrain.error) best = std::move(mesh);
    }
    return best;
  }

  // A sketch serves only a request for that sketch.
  [[nodiscard]] Terrain sketch() const {
    std::optional<Terrain> best;
    for (const HeldAnswer& answer : ground_.answers()) {
      if (answer.plan.via != Via::kSketch ||
          request_.level.value_or(answer.raster_level()) != answer.raster_level() ||
          options_.revision.value_or(answer.plan.dataset.revision) !=
              answer.plan.dataset.revision ||
          region_on(answer.raster_level()) != answer.plan.region) {
        continue;
      }
      const Terrain held = terrain_of(source_.load(answer));
      if (!held.max_error() || (tolerance_ && !held.exact_voids())) continue;
      if (answer.name == name_ && held.complete()) return held;
      if (!best || held.max_error() < best->max_error()) best = held;
    }
    if (!best) refuse_region(holder() + " has no sketch of exactly this region");
    const Metres error = best->max_error().value_or(Metres());
    if (tolerance_ && error > to_metres(*tolerance_)) refuse_error(error);
    return *best;
  }

  [[noreturn]] void refuse_region(const std::string& cause) const {
    throw Error(Fault::kNotFound,
                options_.is_pack ? Reason::kRegionNotPacked : Reason::kRegionNotCached, cause,
                "fetch it online, or ask for a region fetched before");
  }

  [[noreturn]] void refuse_error(Metres best) const {
    throw Error(
        Fault::kNotFound, options_.is_pack ? Reason::kPackTooCoarse : Reason::kCacheTooCoarse,
        "the best error in " + holder() + " for this region is " + decimal(best.value) + " m",
        "allow that error, or fetch it online", HeldTerrain{best});
  }

  [[noreturn]] void refuse() const {
    std::pair<double, Ticks> best{1, 0};  // the share that is missing, and the error of the rest
    for (const int level : levels()) {
      const std::optional<Region> region = region_on(level);
      if (!region || is_lavish(level, *region)) continue;
      const Patchwork held = loosely(level, *region);
      best = std::min(best, {static_cast<double>(held.missing.area()) /
                                 static_cast<double>(SampleSet(*region).area()),
                             held.terrain.error});
    }
    const auto [share, error] = best;
    if (share == 1) refuse_region("none of the region is in " + holder());
    if (share == 0 || options_.allow_gaps || whole_pack_) refuse_error(to_metres(error));
    refuse_region(decimal(std::ceil(100 * share)) + "% of the region is missing from " + holder() +
                  ", and the best error for the rest is " + decimal(to_metres(error).value) + " m");
  }

  AnswerSource& source_;
  HeldGround ground_;
  const Request& request_;
  const OfflineOptions& options_;
  bool whole_pack_;
  Bytes place_;
  RequestName name_;
  std::optional<Ticks> tolerance_;
};

}  // namespace

DatasetInfo held_dataset(AnswerSource& source, const OfflineOptions& options) {
  DatasetInfo dataset = known_dataset(source, options);
  return dataset.layered() ? HeldGround(source, std::move(dataset)).dataset() : dataset;
}

Terrain answer_offline(AnswerSource& source, const Request& request,
                       const OfflineOptions& options) {
  return OfflineAnswer(source, request, options).terrain(true);
}

std::optional<Terrain> best_offline(AnswerSource& source, Request request,
                                    const OfflineOptions& options) {
  request.quality = AutoQuality{};
  try {
    return OfflineAnswer(source, request, options).terrain(false);
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound && error.fault() != Fault::kBadRequest) throw;
    return std::nullopt;
  }
}

}  // namespace terrace::inline session
