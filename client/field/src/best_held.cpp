#include "best_held.hpp"

#include <cmath>
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline field {
namespace {

// Whether two views of a region cannot both be of the same ground.
bool contradict(const Terrain& first, const Terrain& second) {
  const GridGeometry& grid = first.dataset().geometry;
  for (const Window& part : first.region().parts_within(first.dataset().extent)) {
    for (auto y = part.y0; y < part.y1; ++y) {
      for (auto x = part.x0; x < part.x1; ++x) {
        const MapPoint place = grid.to_map({static_cast<double>(x), static_cast<double>(y)});
        const std::optional<Height> a = first.height_at(place);
        const std::optional<Height> b = second.height_at(place);
        if (a && b &&
            std::abs(a->value.value - b->value.value) > a->error.value + b->error.value + 1e-6)
          return true;
      }
    }
  }
  return false;
}

// The finest, unless newer ground shows that it has since been changed.
Terrain best_held(Client& client, Request request, const FetchOptions& options) {
  request.quality = AutoQuality{};
  Terrain finest = client.fetch_held(request, options);
  if (finest.revisions().back() == finest.latest_revision()) return finest;
  request.quality = MaxError{to_metres(limits::kMaxError)};
  try {
    const Terrain newest = client.fetch_held(request, options);
    return contradict(finest, newest) ? newest : finest;
  } catch (const Error& error) {
    if (error.fault() != Fault::kNotFound) throw;
    return finest;
  }
}

}  // namespace

std::optional<Terrain> fetch_or_best_held(Client& client, const Request& request,
                                          FetchOptions options) {
  options.allow_gaps = true;
  try {
    if (client.reaches_server()) return client.fetch(request, options);
  } catch (const Error& error) {
    if (!client.options().cache_when_unreachable || client.reaches_server()) throw;
  }
  try {
    return best_held(client, request, options);
  } catch (const Error& error) {
    if (error.reason() != Reason::kRegionNotCached && error.reason() != Reason::kRegionNotPacked)
      throw;
    return std::nullopt;
  }
}

}  // namespace terrace::inline field
