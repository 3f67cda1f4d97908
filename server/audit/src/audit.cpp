#include "terrace/audit/audit.hpp"

#include <map>

#include "terrace/core/error.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/ingest/history.hpp"
#include "terrace/ingest/soundness.hpp"
#include "tile_audit.hpp"

namespace terrace::inline audit {
namespace {

struct Finding {
  std::optional<AuditedTile> tile;
  std::string problem;  // if there is no tile
};
using Findings = std::map<TileKey, Finding>;

// Runs `step`, and returns the cause if it finds damage. A store out of reach is no finding.
std::string damage_in(const std::function<void()>& step) {
  try {
    step();
    return "";
  } catch (const Error& error) {
    if (error.fault() == Fault::kUnavailable || error.fault() == Fault::kCancelled) throw;
    const std::string_view message = error.what();
    return std::string(message.substr(0, message.find("; ")));
  }
}

Findings audit_tiles(Snapshot& store, const DatasetInfo& dataset, int threads,
                     const std::function<void(double)>& progress) {
  const std::vector<PartKey> parts = store.parts(dataset);
  Findings findings;
  std::vector<std::span<const PartKey>> tiles;
  for (auto first = parts.begin(); first != parts.end(); first += std::ssize(tiles.back())) {
    const auto other = [&](PartKey part) { return part.tile != first->tile; };
    tiles.emplace_back(first, std::find_if(first, parts.end(), other));
    findings.try_emplace(first->tile.seen_from(0));
  }
  const std::size_t batch = 16 * threads;
  for (std::size_t done = 0; done < tiles.size(); done += batch) {
    progress(static_cast<double>(done) / static_cast<double>(tiles.size()));
    parallel_for(std::min(batch, tiles.size() - done), threads, [&](std::size_t i) {
      Finding& finding = findings.at(tiles[done + i].front().tile.seen_from(0));
      finding.problem =
          damage_in([&] { finding.tile = audit_tile(store, dataset, tiles[done + i]); });
    });
  }
  std::erase_if(findings, [](const auto& entry) {
    return !entry.second.tile && entry.second.problem.empty();
  });
  return findings;
}

// Tiles that are damaged themselves are not held against their relatives.
std::string disagreement(const DatasetInfo& dataset, const Findings& all, TileKey key) {
  const AuditedTile& tile = *all.at(key).tile;
  if (key.level < top_level_of(dataset.extent) && !all.contains(key.parent())) {
    return "its parent is missing";
  }
  // Beside voids or finer ground, a border may be carried by one side only.
  const auto solid = [&](TileKey other) {
    const auto found = all.find(other);
    return found != all.end() && found->second.tile && found->second.tile->summary.solid() &&
           found->second.tile->summary.levels_below == tile.summary.levels_below;
  };
  for (const auto& [other, own, facing] : {std::tuple{key.neighbour(1, 0), kRightEdge, kLeftEdge},
                                           {key.neighbour(0, 1), kBottomEdge, kTopEdge}}) {
    if (solid(key) && solid(other) && tile.edges[own] != all.at(other).tile->edges[facing]) {
      return "its border does not meet that of tile " + to_string(other);
    }
  }
  if (tile.summary.levels_below == 0) return "";
  std::int64_t below = 0;
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    const auto child = all.find(key.child(quadrant));
    if (child == all.end()) continue;
    if (!child->second.tile) return "";
    const TileSummary& part = child->second.tile->summary;
    const int shallower = tile.summary.levels_below - 1 - part.levels_below;
    below += part.valid_samples << 2 * std::clamp(shallower, 0, limits::kMaxLevel);
  }
  return below == tile.summary.valid_samples ? "" : "a child is missing, or of another revision";
}

void audit_dataset(Snapshot& store, const DatasetHead& head, int threads, Audit& audit,
                   const std::function<void(double)>& progress) {
  const DatasetInfo dataset = store.require(head.name);
  if (head != DatasetHead{dataset.name, dataset.identity, dataset.revision, head.record_checksum}) {
    throw Error(Fault::kDamaged, "its record is of another dataset or revision");
  }
  const Findings findings =
      audit_tiles(store, dataset, threads, [&](double share) { progress(share / 3); });
  const std::size_t earlier_problems = audit.problems.size();
  if (findings.empty()) throw Error(Fault::kDamaged, "it has no tiles");
  audit.tiles += findings.size();
  for (const auto& [key, finding] : findings) {
    const std::string what = finding.tile ? disagreement(dataset, findings, key) : finding.problem;
    if (!what.empty()) audit.problems.push_back({head.name, StoredKey::of(key, 0), what});
  }
  const std::vector<AppliedEdit> edits = store.edits(dataset);
  if (!edits.empty() && edits.back().revision > dataset.revision) {
    throw Error(Fault::kDamaged, "it records an edit that it does not hold");
  }
  if (audit.problems.size() > earlier_problems) return;
  const auto stage = [&](int done) {
    return IngestOptions{.threads = threads,
                         .progress = [&, done](double share) { progress((done + share) / 3); }};
  };
  check_history(store, dataset, stage(1));
  for (StaleGround& stale : find_stale_ground(store, dataset, stage(2)))
    audit.problems.push_back({head.name, stale.tile, std::move(stale.what), true});
}

}  // namespace

Audit audit_store(Snapshot& store, int threads, const std::function<void(double)>& progress) {
  Audit audit;
  const auto attempt = [&](const std::string& dataset, const std::function<void()>& step) {
    const std::string what = damage_in(step);
    if (!what.empty()) audit.problems.push_back({dataset, {}, what});
  };
  std::vector<DatasetHead> heads;
  attempt("", [&] {
    heads = store.heads();
    for (const std::string& fault : store.structural_faults()) {
      audit.problems.push_back({"", {}, fault});
    }
  });
  for (const DatasetHead& head : heads) {
    attempt(head.name, [&] {
      audit_dataset(store, head, threads, audit, [&](double share) {
        progress((static_cast<double>(audit.datasets) + share) / static_cast<double>(heads.size()));
      });
    });
    ++audit.datasets;
  }
  return audit;
}

}  // namespace terrace::inline audit
