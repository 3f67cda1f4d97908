#include "terrace/session/offline.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/error.hpp"

namespace terrace::inline session {
namespace {

struct Candidate {
  Delivery delivery;
  Ticks error = 0;
  bool same_request = false;
  std::size_t age = 0;
};

// The best that one revision's answers give for a region.
struct Patchwork {
  std::vector<Delivery> answers;
  Ticks error = 0;
  bool same_request = false;
  double missing_share = 1;
};

std::int64_t area_of(const std::vector<Window>& parts) {
  std::int64_t area = 0;
  for (const Window& part : parts) area += part.area();
  return area;
}

std::vector<Window> outside(const std::vector<Window>& parts, const Region& region) {
  std::vector<Window> left;
  for (const Window& part : parts) {
    std::vector<Window> pieces{part};
    for (const Window& hole : region.parts_within(part)) {
      for (const Window& piece : std::exchange(pieces, {})) {
        const Window cut = piece.clipped(hole);
        if (cut.empty()) {
          pieces.push_back(piece);
          continue;
        }
        for (const Window& rest :
             {Window{piece.x0, piece.y0, piece.x1, cut.y0},
              Window{piece.x0, cut.y1, piece.x1, piece.y1},
              Window{piece.x0, cut.y0, cut.x0, cut.y1}, Window{cut.x1, cut.y0, piece.x1, cut.y1}}) {
          if (!rest.empty()) pieces.push_back(rest);
        }
      }
    }
    left.insert(left.end(), pieces.begin(), pieces.end());
  }
  return left;
}

Patchwork piece_together(ClientCache& cache, const std::vector<CachedAnswer>& answers,
                         const Request& request, const Region& region) {
  const std::vector<Window> all = region.parts_within(region.window.joined(region.wrapped));
  const Bytes asked = ClientCache::name_of(request);
  std::vector<Candidate> candidates;
  for (const CachedAnswer& answer : answers) {
    const std::int64_t left = area_of(outside(all, answer.plan.region));
    // Meshes of separate answers would not meet, and the other stream has none.
    const bool fits = request.via == Via::kMesh ? answer.plan.via == Via::kMesh && left == 0
                                                : left < area_of(all);
    // A sketch serves only a request for that sketch.
    const bool sketch = request.via == Via::kSketch || answer.plan.via == Via::kSketch;
    if (sketch ? answer.plan.via != request.via || answer.plan.region != region : !fits) continue;
    Delivery delivery = cache.load(answer);
    const std::optional<Ticks> error = delivery.error_within(region);
    // Automatic quality takes the best that there is.
    const bool same = answer.request == asked && delivery.complete() &&
                      !std::holds_alternative<AutoQuality>(request.quality);
    if (error && (delivery.exact_voids() || !std::holds_alternative<MaxError>(request.quality))) {
      candidates.push_back({std::move(delivery), *error, same, candidates.size()});
    }
  }
  std::ranges::sort(candidates, {}, [](const Candidate& candidate) {
    return std::tuple(!candidate.same_request, candidate.error, candidate.age);
  });
  Patchwork patchwork;
  std::vector<Window> missing = all;
  for (Candidate& candidate : candidates) {
    std::vector<Window> rest = outside(missing, candidate.delivery.plan.region);
    if (area_of(rest) == area_of(missing)) continue;
    missing = std::move(rest);
    patchwork.answers.push_back(std::move(candidate.delivery));
    patchwork.error = std::max(patchwork.error, candidate.error);
    patchwork.same_request = candidate.same_request;
    patchwork.missing_share =
        static_cast<double>(area_of(missing)) / static_cast<double>(area_of(all));
  }
  return patchwork;
}

bool is_enough(const Patchwork& patchwork, const Quality& quality, const DatasetInfo& dataset) {
  if (patchwork.missing_share > 0) return false;
  const auto* asked = std::get_if<MaxError>(&quality);
  return asked == nullptr || patchwork.same_request ||
         patchwork.error <=
             std::max(tolerance_in_ticks(asked->metres), decode_error(encode_error(dataset.loss)));
}

[[noreturn]] void throw_shortfall(const Patchwork& best, Via via) {
  const std::string error = decimal(to_metres(best.error).value);
  std::string cause = via == Via::kMesh ? "no mesh in the cache covers the whole region"
                                        : "none of the region is in the cache";
  if (via == Via::kSketch) cause = "the cache has no sketch of exactly this region";
  if (best.missing_share == 0) {
    throw Error(Fault::kNotFound, Reason::kCacheTooCoarse,
                "the best error in the cache for this region is " + error + " m",
                "allow that error, or fetch it online", HeldTerrain{to_metres(best.error)});
  }
  if (!best.answers.empty()) {
    cause = decimal(std::ceil(100 * best.missing_share)) +
            "% of the region is missing from the cache, and the best error for the rest is " +
            error + " m";
  }
  throw Error(Fault::kNotFound, Reason::kRegionNotCached, cause,
              "fetch it online, or ask for a region fetched before");
}

Terrain pieced_terrain(ClientCache& cache, const Request& request, bool complete,
                       const Executor& executor) {
  const DatasetInfo latest = cached_dataset(cache);
  // The newest first, and of those the finest. Any that a restored backup has undone come last.
  std::map<std::tuple<std::uint64_t, std::uint32_t, View>, std::vector<CachedAnswer>> by_revision;
  for (CachedAnswer& answer : cache.answers()) {
    const Plan& plan = answer.plan;
    const int level = plan.view.level + plan.view.stride;
    if (plan.dataset.identity != latest.identity || request.level.value_or(level) != level)
      continue;
    by_revision[{latest.revision - plan.dataset.revision, latest.stamp ^ plan.dataset.stamp,
                 plan.view}]
        .push_back(std::move(answer));
  }
  Patchwork best;
  for (const auto& [revision, answers] : by_revision) {
    const DatasetInfo& dataset = answers.front().plan.dataset;
    const std::optional<Region> region =
        cache.region_of(request.place, dataset, std::get<View>(revision));
    if (!region) continue;
    Patchwork patchwork = piece_together(cache, answers, request, *region);
    if (is_enough(patchwork, request.quality, dataset)) {
      return terrain_of(*region, std::move(patchwork.answers), patchwork.error, complete, executor);
    }
    if (std::pair(patchwork.missing_share, patchwork.error) <
        std::pair(best.missing_share, best.error))
      best = std::move(patchwork);
  }
  throw_shortfall(best, request.via);
}

}  // namespace

DatasetInfo cached_dataset(ClientCache& cache) {
  auto dataset = cache.dataset();
  if (!dataset) {
    throw Error(Fault::kNotFound, Reason::kDatasetNotCached,
                cache.revision() ? "the cache has nothing of that revision"
                                 : "the cache has nothing from this URL",
                "check it and the cache's folder, or fetch online");
  }
  return *std::move(dataset);
}

Terrain answer_from_cache(ClientCache& cache, const Request& request, const Executor& executor) {
  return pieced_terrain(cache, request, true, executor);
}

std::optional<Terrain> best_in_cache(ClientCache& cache, Request request,
                                     const Executor& executor) {
  // Any error will do, and no cached answer is to this very request.
  request.quality = MaxBytes{0};
  try {
    return pieced_terrain(cache, request, false, executor);
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound && error.fault() != Fault::kBadRequest) throw;
    return std::nullopt;
  }
}

}  // namespace terrace::inline session
