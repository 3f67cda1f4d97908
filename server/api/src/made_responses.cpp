#include "made_responses.hpp"

#include <spdlog/spdlog.h>

#include "response_cache.hpp"
#include "terrace/base/spill_file.hpp"
#include "terrace/http/semantics.hpp"
#include "terrace/ingest/history.hpp"

namespace terrace::inline api {
namespace {

void move_to_file(HttpResponse& response) {
  const auto file = std::make_shared<SpillFile>();
  file->append(std::as_bytes(std::span(response.body)));
  response.long_body = {response.body.size(), [file](std::uint64_t offset, std::size_t count) {
                          std::string piece(count, '\0');
                          file->read(static_cast<std::int64_t>(offset),
                                     std::as_writable_bytes(std::span(piece)));
                          return piece;
                        }};
  std::string().swap(response.body);
}

// By the log, from a revision up to `present`.
bool is_untouched(const Window& ground, std::uint64_t revision, std::uint32_t stamp,
                  Snapshot& store, const DatasetInfo& present) {
  if (ground.empty()) return true;
  // There an edit simplifies all of its tiles anew.
  if (present.mesh.lossy > 0) return false;
  if (revision > present.revision || present.revision - revision > limits::kMaxOutlineAge)
    return false;
  const std::vector<Revision> log = read_footprints(store, present, {revision, present.revision});
  return !log.empty() && log.front().number == revision && log.front().stamp == stamp &&
         std::all_of(log.begin() + 1, log.end(), [&](const Revision& later) {
           return ground_moved_by(later, present).clipped(ground).empty();
         });
}

}  // namespace

std::optional<MadeResponses::Entry> MadeResponses::find(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const Entry* entry = in_memory_.find(key);
  if (entry == nullptr) entry = in_files_.find(key);
  return entry != nullptr ? std::optional(*entry) : std::nullopt;
}

void MadeResponses::keep(const std::string& key, const Entry& entry) {
  constexpr std::size_t kEntryBytes = 1024;
  constexpr std::size_t kBytesPerTileRead = 64;
  // Each holds a descriptor.
  constexpr std::size_t kMostFiles = 32;
  const auto& [response, read] = *entry.made;
  const std::lock_guard lock(mutex_);
  if (response.long_body) {
    in_files_.put(key, entry, std::max(response.size(), limits::kMaxKeptFileBytes / kMostFiles));
  } else {
    in_memory_.put(key, entry,
                   key.size() + response.body.capacity() + kEntryBytes +
                       kBytesPerTileRead * read.tiles.size());
  }
}

HttpResponse MadeResponses::ready_to_keep(HttpResponse response) {
  ++count_;
  // GDAL reads a large file in many ranges, none of which should hash it again.
  response.headers.emplace("ETag", entity_tag(response));
  try {
    if (response.body.size() > ResponseCache::kMaxBodyBytes) move_to_file(response);
  } catch (const Error& error) {
    spdlog::warn("a large response stays in memory: {}", error.what());
  }
  return response;
}

HttpResponse MadeResponses::once(const std::string& key, const Make& make) {
  const auto find_or_make = [&] {
    if (const std::optional<Entry> kept = find(key)) return kept->made;
    auto made = std::make_shared<const Made>(Made{ready_to_keep(make())});
    keep(key, {made});
    return made;
  };
  return being_made_.run(key, find_or_make)->response;
}

bool MadeResponses::is_still_right(const Entry& entry, Snapshot& store, const TileSource& source) {
  const DatasetInfo& dataset = source.stored_dataset();
  if (entry.revision == dataset.revision && entry.stamp == dataset.stamp) return true;
  const auto& [tiles, surroundings] = entry.made->read;
  return is_untouched(surroundings, entry.revision, entry.stamp, store, dataset) &&
         std::ranges::all_of(tiles, [&](const auto& tile) {
           const auto& [level, key] = tile.first;
           return source.seen_from(level).content_mark(key) == tile.second;
         });
}

HttpResponse MadeResponses::until_edited(const std::string& key, Snapshot& store,
                                         TileSource& source, const Make& make) {
  const DatasetInfo& dataset = source.stored_dataset();
  const auto find_or_make = [&] {
    std::optional<Entry> kept = find(key);
    if (!kept || !is_still_right(*kept, store, source)) {
      const auto made = std::make_shared<Made>();
      source.log_reads({made, &made->read});
      made->response = ready_to_keep(make());
      source.log_reads(nullptr);
      kept = {made};
    }
    keep(key, {kept->made, dataset.revision, dataset.stamp});
    return kept->made;
  };
  const std::string version =
      std::to_string(dataset.revision) + " " + std::to_string(dataset.stamp);
  return being_made_.run(version + " " + key, find_or_make)->response;
}

}  // namespace terrace::inline api
