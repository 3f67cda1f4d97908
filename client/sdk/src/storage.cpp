#include "terrace/sdk/storage.hpp"

#include "cache_folder.hpp"
#include "pack_file.hpp"
#include "terrace/base/sort_by.hpp"
#include "terrace/session/client_cache.hpp"
#include "terrace/session/held_ground.hpp"
#include "terrace/sqlite/blob_cache.hpp"

namespace terrace {
namespace {

// Empty if none of its tiles is left.
std::optional<HeldArea> area_of(AnswerSource& source, const HeldGround& ground,
                                const HeldAnswer& answer) {
  const Plan& plan = answer.plan;
  HeldArea area{{}, answer.raster_level(), plan.via, answer.viewed(), {}, plan.dataset.revision};
  if (plan.via == Via::kSketch) {
    const std::optional<Ticks> error = source.load(answer).error_within(plan.region);
    area.window = plan.region.frame();
    area.max_error = to_metres(error.value_or(0));
    return error ? std::optional(area) : std::nullopt;
  }
  const Patchwork alone =
      ground.piece_together({.level = plan.view.level, .region = plan.region, .only = &answer});
  if (alone.answers.empty()) return std::nullopt;
  const Window held = alone.terrain.pieces.front().samples.bounds();
  area.window =
      refined(plan.region.wrapped.empty() ? held : plan.region.frame(), -plan.view.stride);
  area.max_error = to_metres(alone.terrain.error);
  area.revision = alone.terrain.revisions.front();
  return area;
}

HeldDataset describe_source(AnswerSource& source, const DatasetInfo& dataset) {
  const HeldGround ground(source, dataset);
  HeldDataset held{ground.dataset()};
  for (const HeldAnswer& answer : ground.answers()) {
    if (const auto area = area_of(source, ground, answer)) held.areas.push_back(*area);
  }
  return held;
}

std::uint64_t bytes_of(BlobCache& blobs, std::span<const Bytes> key_starts) {
  std::uint64_t bytes = 0;
  for (const Bytes& start : key_starts) bytes += blobs.bytes_under(start);
  return bytes;
}

}  // namespace

bool is_pack(std::string_view source) {
  std::error_code unreadable;
  return source.find("://") == std::string_view::npos &&
         (source.ends_with(".terrace") || std::filesystem::is_regular_file(source, unreadable));
}

HeldDataset describe_pack(const std::filesystem::path& path) {
  const std::shared_ptr<Pack> pack = open_pack(path);
  HeldDataset held = describe_source(*pack, pack->described());
  held.urls = {pack->url()};
  std::error_code gone;
  held.bytes = std::filesystem::file_size(path, gone);
  return held;
}

std::vector<HeldDataset> describe_cache(const std::filesystem::path& folder) {
  std::vector<HeldDataset> all;
  if (std::error_code unreadable; !std::filesystem::exists(cache_file(folder), unreadable))
    return all;
  const auto blobs = std::make_shared<BlobCache>(cache_file(folder), UINT64_MAX);
  for (const auto& [identity, filed] : filed_datasets(*blobs)) {
    HeldDataset held;
    // What was fetched of an earlier revision is filed apart.
    for (const std::optional<std::uint64_t> revision : filed.revisions) {
      ClientCache cache({.dataset = filed.name}, blobs, {}, revision);
      cache.read_only(identity);
      const std::optional<DatasetInfo> dataset = cache.any_dataset();
      if (!dataset) continue;
      const HeldDataset part = describe_source(cache, *dataset);
      if (held.dataset.name.empty()) held.dataset = part.dataset;
      std::ranges::copy_if(part.areas, std::back_inserter(held.areas), [&](const HeldArea& area) {
        return revision.value_or(area.revision) == area.revision &&
               std::ranges::count(held.areas, area) == 0;
      });
    }
    held.urls = filed.urls;
    held.bytes = bytes_of(*blobs, filed.key_starts);
    all.push_back(std::move(held));
  }
  stable_sort_by(all, [](const HeldDataset& held) { return held.dataset.name; });
  return all;
}

std::uint64_t clear_cache(const std::filesystem::path& folder,
                          std::optional<std::uint64_t> identity) {
  const std::filesystem::path file = cache_file(folder);
  std::error_code missing;
  if (!identity) std::filesystem::remove(file.string() + ".damaged", missing);
  const std::uint64_t size = std::filesystem::file_size(file, missing);
  if (missing) return 0;
  try {
    BlobCache blobs(file, UINT64_MAX);
    const std::vector<Bytes> starts =
        identity ? filed_datasets(blobs)[*identity].key_starts : std::vector<Bytes>(1);
    const std::uint64_t bytes = bytes_of(blobs, starts);
    blobs.erase(starts);
    return bytes;
  } catch (const Error& error) {
    if (identity || !is_cache_damage(error)) throw;
    remove_cache_file(file);
    return size;
  }
}

}  // namespace terrace
