#include <cmath>
#include <ranges>

#include "globe.hpp"
#include "laying.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/interpolation.hpp"
#include "terrace/ingest/history.hpp"
#include "terrace/store/point_batch.hpp"
#include "tile_history.hpp"

namespace terrace::inline ingestion {
namespace {

std::vector<SourceInfo> first_few(Snapshot& store, const DatasetInfo& dataset,
                                  const SourceSet& ids) {
  std::vector<SourceInfo> listed;
  for (const std::uint64_t id : ids | std::views::take(limits::kMaxListedSources)) {
    for (SourceRecord& source : read_sources(store, dataset, {id, id}))
      listed.push_back(std::move(source.info));
  }
  return listed;
}

// By the tile that owns it, the index of each open point and of its nearest sample on a level.
using PointsByTile = std::map<StoredKey, std::vector<std::pair<std::size_t, std::size_t>>>;

PointsByTile open_points_on(int level, const DatasetInfo& dataset,
                            std::span<const GridPoint> points,
                            std::span<const std::optional<SourceInfo>> found) {
  const std::optional<Globe> globe = globe_on(dataset, level);
  PointsByTile tiles;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const GridPoint own{std::ldexp(points[i].x, -level), std::ldexp(points[i].y, -level)};
    if (found[i] || !(std::abs(own.x) + std::abs(own.y) < limits::kMaxCoordinate)) continue;
    const SamplePos nearest = nearest_sample(own);
    Window one{nearest.x, nearest.y, nearest.x + 1, nearest.y + 1};
    if (globe) one = globe->folded({&one, 1}).front();
    const TileKey key = tiles_owning(one, 0).front();
    tiles[StoredKey::of(key, level)].emplace_back(i, key.owned().offset_of({one.x0, one.y0}));
  }
  check_tiles_of_batch(tiles.size());
  return tiles;
}

}  // namespace

std::vector<Revision> read_log(Snapshot& store, const DatasetInfo& dataset, std::uint64_t last,
                               std::size_t count) {
  last = std::min(last, dataset.revision);
  std::vector<Revision> log;
  for (const RevisionRecord& record :
       read_revisions(store, dataset, {last - std::min<std::uint64_t>(last, count) + 1, last})) {
    Revision& revision = log.emplace_back(record.facts);
    revision.added = first_few(store, dataset, record.added);
    revision.removed = first_few(store, dataset, record.removed);
    revision.added_count = record.added.size();
    revision.removed_count = record.removed.size();
  }
  std::ranges::reverse(log);
  return log;
}

std::vector<Revision> read_footprints(Snapshot& store, const DatasetInfo& dataset, Numbers range) {
  std::vector<Revision> log;
  for (const RevisionRecord& record : read_revisions(store, dataset, range)) {
    log.push_back(record.facts);
    if (record.far_reaching) log.back().footprint = {};
  }
  return log;
}

std::vector<ListedSource> list_sources(Snapshot& store, const DatasetInfo& dataset,
                                       std::uint64_t revision) {
  check_kept(dataset, revision);
  const Ledger ledger(store, dataset);
  std::vector<ListedSource> listed;
  for (const std::uint64_t id : ledger.sources_at(revision)) {
    const SourceRecord& source = ledger.source(id);
    listed.push_back({source.info, source.coverage, !source.settled});
  }
  return listed;
}

std::vector<std::optional<SourceInfo>> sources_at(Snapshot& store, const DatasetInfo& dataset,
                                                  std::uint64_t revision,
                                                  std::span<const GridPoint> points) {
  check_kept(dataset, revision);
  const Ledger ledger(store, dataset);
  const SourceSet sources = ledger.sources_at(revision);
  std::set<int> levels;
  for (const std::uint64_t id : sources) levels.insert(ledger.source(id).info.level);
  std::vector<std::optional<SourceInfo>> found(points.size());
  std::vector<std::uint64_t> givers;
  for (const int level : levels) {
    for (const auto& [key, wanted] : open_points_on(level, dataset, points, found)) {
      const TileSamples tile = TileHistory(store, dataset, ledger, key).with_only(sources, &givers);
      for (const auto& [point, sample] : wanted) {
        if (tile[sample].valid()) found[point] = ledger.source(givers[sample]).info;
      }
    }
  }
  return found;
}

void check_history(Snapshot& store, const DatasetInfo& dataset, const IngestOptions& options) {
  const Ledger ledger(store, dataset);
  for (const RevisionRecord& record : ledger.revisions()) {
    for (const SourceSet* ids : {&record.added, &record.removed, &record.inherited}) {
      for (const std::uint64_t id : *ids) static_cast<void>(ledger.source(id));
    }
  }
  const SourceSet sources = ledger.sources_at(dataset.revision);
  std::set<StoredKey> tiles;
  for (const auto& [id, source] : ledger.sources()) {
    if (!source.before_history) source.add_tiles_to(tiles);
  }
  const std::vector keys(tiles.begin(), tiles.end());
  in_batches(keys.size(), options, [&](std::size_t i) {
    TileHistory history(store, dataset, ledger, keys[i]);
    const auto same = [&](const Sample& a, const Sample& b) {
      return dataset.mesh.lossy > 0 ? a.valid() == b.valid() : a == b;
    };
    if (!std::ranges::equal(history.present(), history.with_only(sources), same))
      throw_damaged("its history does not give tile " + to_string(keys[i]));
  });
}

}  // namespace terrace::inline ingestion
