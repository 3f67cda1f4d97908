#include "tile_route.hpp"

#include "terrace/core/parsing.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace::inline api {
namespace {

struct ErrorRange {
  Ticks to = 0;
  std::optional<Ticks> from;
};

ErrorRange error_range(const Target& target) {
  const auto to = target.parsed("max_error", parse_tolerance);
  if (!to) throw Error(Fault::kBadRequest, "the URL has no tolerance; add ?max_error=METRES");
  ErrorRange range{tolerance_in_ticks(*to)};
  if (const auto from = target.parsed("from_error", parse_tolerance))
    range.from = tolerance_in_ticks(*from);
  if (range.from && *range.from < range.to) {
    throw Error(Fault::kBadRequest, "from_error is below max_error; swap them, or leave it out");
  }
  return range;
}

HttpResponse part_of(ByteView stream, std::size_t start, std::size_t end) {
  return {200,
          {{"Content-Type", "application/octet-stream"}, {"Terrace-Offset", std::to_string(start)}},
          std::string(as_text(stream.subspan(start, std::max(start, end) - start)))};
}

void add_metres(HttpResponse& response, const char* name, double ticks) {
  response.headers.emplace(name, decimal(to_metres(ticks).value));
}

HttpResponse mesh_response(TileSource& source, TileKey key, ErrorRange range) {
  const SharedBytes stream = source.mesh(key);
  const std::vector<Slice> slices = list_slices(*stream);
  const auto slice_within = [&](Ticks tolerance) {
    return last_slice_at(slices, rung_within(tolerance, source.dataset().mesh));
  };
  const Slice last = slice_within(range.to);
  HttpResponse response =
      part_of(*stream, range.from ? slice_within(*range.from).end : 0, last.end);
  add_metres(response, "Terrace-Max-Error", last.error);
  return response;
}

HttpResponse grid_response(TileSource& source, TileKey key, Ticks base_error, ErrorRange range) {
  const auto left = [&](Ticks tolerance) { return std::max(0, tolerance - base_error); };
  auto [stream, seal] = source.sealed_grid(key, {}, left(range.from.value_or(range.to)));
  const std::size_t held = range.from ? seal.prefix_length : 0;
  if (range.from) {
    stream = *source.grid(key);
    seal = source.best_seal(key, {}, left(range.to), held);
  }
  HttpResponse response = part_of(stream, held, seal.prefix_length);
  response.body += as_text(seal.bytes);
  response.headers.emplace("Terrace-Stop", std::to_string(seal.prefix_length));
  response.headers.emplace("Terrace-Seal-Length", std::to_string(seal.bytes.size()));
  add_metres(response, "Terrace-Max-Error", 1.0 * base_error + seal.error);
  return response;
}

}  // namespace

HttpResponse tile_response(RouteCall& call) {
  const TileSource stored = call.source();
  const Target& target = call.target();
  const std::string& kind = call.part("kind");
  const auto whole = whole_within(INT32_MIN, INT32_MAX);
  const TileKey asked{whole(call.part("level")), whole(call.part("x")), whole(call.part("y"))};
  const int level = std::clamp(asked.level, stored.dataset().finest_level, 0);
  TileSource source = stored.seen_from(level);
  const TileKey key = seen_from(asked, level);
  const bool exists = key.level >= 0 && within_reach(key) && source.stored_summary(key);
  const auto summary = exists ? source.summary(key) : std::nullopt;
  if (!summary) {
    throw Error(Fault::kNotFound, "there is no tile " + to_string(asked) +
                                      "; it is void, or outside the dataset's extent and levels");
  }
  HttpResponse response;
  if (kind == "mesh") {
    response = mesh_response(source, key, error_range(target));
  } else if (kind == "grid") {
    response = grid_response(source, key, level_error(source.dataset(), key, *summary),
                             error_range(target));
  } else if (kind == "mask") {
    const SharedBytes mask = source.mask(key);
    response = part_of(*mask, 0, mask->size());
  } else {
    throw Error(Fault::kNotFound,
                "there is no stream " + in_quotes(kind) + "; use mesh, grid or mask");
  }
  add_metres(response, "Terrace-Floor", kLadder[std::min(summary->floor, kHighestRung)]);
  add_metres(response, "Terrace-Lowest", summary->lowest);
  add_metres(response, "Terrace-Highest", summary->highest);
  return response;
}

}  // namespace terrace::inline api
