#include <cmath>

#include "stream_records.hpp"
#include "terrace/proto/messages.hpp"

namespace terrace {
namespace {

v1::Plan::Region region_message(const Region& region) {
  v1::Plan::Region message;
  *message.mutable_window() = to_message(region.window);
  if (!region.wrapped.empty()) *message.mutable_wrapped() = to_message(region.wrapped);
  BlockRun before;
  for (const BlockRun& run : region.runs) {
    for (const auto number : {run.y - before.y, run.x0 - before.x0, run.x1 - run.x0}) {
      message.add_runs(number);
    }
    before = run;
  }
  return message;
}

// Without the insets that its region does not meet.
DatasetInfo as_far_as_met(const Plan& plan, const Query& query) {
  DatasetInfo dataset = plan.dataset;
  for (SourceLayer& layer : dataset.layers) {
    if (layer.level >= 0) continue;
    std::vector<Window> parts = parts_of(layer);
    std::erase_if(parts, [&](const Window& part) {
      return !query.tiles.empty() || !plan.meets(layer.level, part);
    });
    layer = {layer.level};
    for (const Window& part : parts) layer.extent = layer.extent.joined(part);
    if (parts.size() > 1) layer.parts = std::move(parts);
  }
  std::erase_if(dataset.layers, [](const SourceLayer& layer) { return layer.extent.empty(); });
  return dataset;
}

std::vector<GroundAxes> read_ground(const v1::Plan& message) {
  const auto& numbers = message.ground();
  if ((!numbers.empty() && numbers.size() != 4 && numbers.size() != 4 * 9) ||
      !std::ranges::all_of(numbers, [](float number) { return std::isfinite(number); })) {
    throw_damaged("a plan's axes are malformed");
  }
  std::vector<GroundAxes> ground;
  for (int i = 0; i < numbers.size(); i += 4)
    ground.push_back({{numbers[i], numbers[i + 1]}, {numbers[i + 2], numbers[i + 3]}});
  return ground;
}

View read_view(const v1::Plan& message, const Plan& plan) {
  const View view{message.level(),
                  static_cast<int>(std::min<std::uint32_t>(message.stride(), UINT8_MAX))};
  const auto visible = [&](const PlannedStream& stream) {
    const TileKey key = seen_from(stream.target.id.tile, view.level);
    return key.level >= 0 && within_reach(key);
  };
  if (view.level < plan.dataset.finest_level ||
      view.level > coarsest_raster_level(plan.dataset) - view.stride ||
      !std::ranges::all_of(plan.streams, visible)) {
    throw_damaged("a plan's levels lie outside its dataset");
  }
  return view;
}

Region read_region(const v1::Plan::Region& message, const Window& extent) {
  Region region{from_message(message.window()), from_message(message.wrapped())};
  bool sound = !region.window.empty() && extent.contains(region.window) &&
               extent.contains(region.wrapped) &&
               message.runs().size() <= 3 * std::int64_t{limits::kMaxRegionRuns};
  BlockRun run;
  for (int i = 0; sound && i + 2 < message.runs_size(); i += 3) {
    sound = within_reach(Window{message.runs(i), message.runs(i + 1), message.runs(i + 2), 0});
    if (!sound) break;
    run.y += message.runs(i);
    run.x0 += message.runs(i + 1);
    run.x1 = run.x0 + message.runs(i + 2);
    region.runs.push_back(run);
  }
  if (!sound) throw_damaged("a plan's region lies outside its dataset");
  region.runs = merge_runs(std::move(region.runs));
  return region;
}

}  // namespace

std::vector<Prefix> Plan::targets() const {
  std::vector<Prefix> prefixes;
  prefixes.reserve(streams.size());
  for (const PlannedStream& stream : streams) prefixes.push_back(stream.target);
  return prefixes;
}

bool Plan::meets(int level, const Window& samples) const {
  const Window around{samples.x0 - 1, samples.y0 - 1, samples.x1 + 1, samples.y1 + 1};
  return region.overlap(samples_around(around, level, view.level)) != Overlap::kNone;
}

bool Plan::same_terrain(const Plan& other) const {
  const auto same_stream = [](const PlannedStream& a, const PlannedStream& b) {
    return a.target == b.target && a.error == b.error;
  };
  return dataset.identity == other.dataset.identity && region == other.region &&
         error == other.error && joined == other.joined && tiles == other.tiles &&
         std::ranges::equal(streams, other.streams, same_stream);
}

v1::Plan to_message(const Plan& plan, const Query& query) {
  v1::Plan message;
  *message.mutable_dataset() = to_message(as_far_as_met(plan, query));
  message.mutable_dataset()->clear_name();
  message.mutable_dataset()->clear_description();
  message.mutable_dataset()->clear_attribution();
  message.mutable_dataset()->clear_mesh();
  message.mutable_dataset()->clear_first_revision();
  if (query.known_grid == plan.dataset.identity && !plan.dataset.relabelled)
    message.mutable_dataset()->clear_grid();
  *message.mutable_region() = region_message(plan.region);
  message.set_via(static_cast<v1::Via>(plan.via));
  message.set_error_ticks(plan.error);
  message.set_rough_voids(plan.rough_voids);
  const Bytes records = stream_records(plan, query);
  message.set_streams(records.data(), records.size());
  message.set_data_bytes(plan.data_bytes);
  message.set_level(plan.view.level);
  message.set_stride(plan.view.stride);
  message.set_joined(plan.joined);
  for (const auto& [x, y] : plan.ground) {
    for (const double metres : {x.x, x.y, y.x, y.y}) message.add_ground(static_cast<float>(metres));
  }
  for (const TileFacts& facts : plan.tiles) {
    v1::Plan::Tile& tile = *message.add_tiles();
    tile.set_exists(facts.exists);
    tile.set_floor(facts.floor);
    tile.set_children(facts.children);
    tile.set_lowest_ticks(facts.lowest);
    tile.set_highest_ticks(facts.highest);
  }
  return message;
}

Plan from_message(const v1::Plan& message, const Query& query, const DatasetInfo* known) {
  if (!v1::Via_IsValid(message.via()) || message.error_ticks() > limits::kMaxError) {
    throw_damaged("a plan has an unknown stream or error");
  }
  Plan plan{.dataset = from_message(message.dataset(), known),
            .via = static_cast<Via>(message.via()),
            .error = static_cast<Ticks>(message.error_ticks()),
            .rough_voids = message.rough_voids(),
            .streams = read_stream_records(as_bytes(message.streams()), query),
            .data_bytes = message.data_bytes(),
            .joined = message.joined(),
            .ground = read_ground(message)};
  plan.dataset.name = query.dataset;
  check_revision(plan.dataset, query.revision);
  plan.view = read_view(message, plan);
  plan.region = read_region(message.region(), seen_from(plan.dataset, plan.view.level).extent);
  if (message.tiles_size() != std::ssize(query.tiles))
    throw_damaged("a plan has other tiles than its query");
  for (const v1::Plan::Tile& tile : message.tiles()) {
    plan.tiles.push_back(
        {query.tiles[plan.tiles.size()].key, tile.exists(), static_cast<std::uint8_t>(tile.floor()),
         static_cast<std::uint8_t>(tile.children()), tile.lowest_ticks(), tile.highest_ticks()});
  }
  return plan;
}

}  // namespace terrace
