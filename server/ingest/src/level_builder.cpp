#include "level_builder.hpp"

#include <algorithm>

#include "lossy.hpp"
#include "pyramid.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace::inline ingestion {
namespace {

// Enough that a thread seldom waits for the others at the end of a batch.
constexpr std::size_t kBatchPerThread = 16;

}  // namespace

LevelBuilder::LevelBuilder(PyramidStore& store, LevelRecipe& recipe, SpillStore& quadrants,
                           int threads, RecentTiles* recent)
    : store_(store), recipe_(recipe), quadrants_(quadrants), threads_(threads), recent_(recent) {}

void LevelBuilder::build(const std::set<TileKey>& dirty,
                         const std::function<void(std::size_t)>& progress) {
  pass_.assign(dirty.begin(), dirty.end());
  run_stages(progress);
  // Their heights and their own rungs stay as they are, so this second pass disturbs nobody.
  pass_ = disturbed_neighbours();
  fills_are_final_ = true;
  run_stages([](std::size_t /*done*/) {});
}

void LevelBuilder::run_stages(const std::function<void(std::size_t)>& progress) {
  const auto past_neighbours = [&](std::size_t end) -> std::size_t {
    return std::ranges::upper_bound(pass_, pass_[end - 1].neighbour(1, 1)) - pass_.begin();
  };
  const auto batch_end = [&](std::size_t start) {
    return std::min(pass_.size(), start + kBatchPerThread * threads_);
  };
  std::size_t gathered = 0;
  std::size_t measured = 0;
  std::size_t finished = 0;
  // Threads take turns at reading a source. So the next batch is gathered between the tiles that
  // are being finished, none of which it touches.
  const auto finish_and_gather = [&](std::size_t end) {
    const std::size_t gathers = past_neighbours(past_neighbours(batch_end(end))) - gathered;
    const std::size_t all = gathers + end - finished;
    parallel_for(all, threads_, [&](std::size_t i) {
      const std::size_t gathers_before = i * gathers / all;
      if ((i + 1) * gathers / all > gathers_before) return gather(pass_[gathered + gathers_before]);
      finish(pass_[finished + i - gathers_before]);
    });
    gathered += gathers;
    finished = end;
  };
  if (!pass_.empty()) finish_and_gather(0);
  while (finished < pass_.size()) {
    const std::size_t end = batch_end(finished);
    parallel_for(past_neighbours(end) - measured, threads_,
                 [&](std::size_t i) { measure(pass_[measured + i]); });
    measured = past_neighbours(end);
    finish_and_gather(end);
    const TileKey passed = pass_[end - 1].neighbour(-1, -1);
    offers_.erase(offers_.begin(), offers_.lower_bound(passed));
    borders_.erase(borders_.begin(), borders_.lower_bound(passed));
    progress(finished);
  }
  offers_.clear();
  borders_.clear();
}

bool LevelBuilder::in_pass(TileKey key) const {
  return std::ranges::binary_search(pass_, key);
}

void LevelBuilder::gather(TileKey key) {
  std::optional<WorkingTile> draft = recipe_.gather(key);
  if (!draft) return drop(key);
  const BorderOffers offers = fill_voids(*draft);
  drafts_.put(key, pack_draft(*draft));
  const std::lock_guard lock(mutex_);
  offers_.emplace(key, offers);
}

std::optional<BorderRungs> LevelBuilder::stored_rungs(TileKey key) {
  const auto stored = store_.read(key, TilePart::kBorder);
  if (!stored) return std::nullopt;
  return recent_ != nullptr ? recent_->border_rungs(*stored)
                            : TileBorder::from_bytes(*stored).rungs;
}

void LevelBuilder::drop(TileKey key) {
  const auto old = stored_rungs(key);
  if (!old) return;
  store_.erase_tile(key);
  const std::lock_guard lock(mutex_);
  old_borders_.emplace(key, std::make_unique<BorderRungs>(*old));
  changed_.insert(key);
}

void LevelBuilder::measure(TileKey key) {
  const auto spilled = drafts_.take(key);
  if (!spilled) return;
  WorkingTile draft = unpack_draft(key, *spilled);
  settle_border(draft);
  recipe_.measure(draft);
  drafts_.put(key, pack_draft(draft));
  const auto old = stored_rungs(key);
  const BorderRungs border = border_rungs_of(draft.tile.rungs);
  const std::lock_guard lock(mutex_);
  borders_.emplace(key, border);
  if (!old || *old != border) {
    old_borders_.emplace(key, old ? std::make_unique<BorderRungs>(*old) : nullptr);
  }
}

// Gives each void on the border the value that every tile sharing it will have.
void LevelBuilder::settle_border(WorkingTile& draft) {
  const BorderOffers& own = offers_.at(draft.tile.key);
  if (std::ranges::all_of(own, [](FillOffer offer) { return offer.squared_distance == 0; })) return;
  std::map<int, FillOffer> best;
  const auto consider = [&](int dx, int dy, const auto& offer_at) {
    for_each_shared_vertex(dx, dy, [&](int there, Vertex here) {
      if (draft.known(vertex_index(here)) || draft.inherits(vertex_index(here))) return;
      FillOffer& least = best[vertex_index(here)];
      least = std::min(least, offer_at(there));
    });
  };
  for_each_around([&](int dx, int dy) {
    const TileKey other = draft.tile.key.neighbour(dx, dy);
    if (const auto offers = offers_.find(other); offers != offers_.end() && !fills_are_final_) {
      consider(dx, dy, [&](int there) { return offers->second[there]; });
    } else if (const auto border = read_border(store_, other)) {
      // A tile whose heights are not being rebuilt keeps its fill, so the others must follow it.
      consider(dx, dy, [&](int there) { return FillOffer{-1, border->heights[there]}; });
    }
  });
  for (const auto& [index, offer] : best) draft.tile.heights[index] = offer.height;
}

std::vector<Rung> LevelBuilder::demanded_rungs(TileKey key, bool before_the_edit) {
  std::array<std::optional<BorderRungs>, 9> stored;
  Neighbourhood borders{};
  for_each_around([&](int dx, int dy) {
    const int slot = 3 * dy + dx + 4;
    const TileKey other = key.neighbour(dx, dy);
    if (before_the_edit && old_borders_.contains(other)) {
      borders[slot] = old_borders_.at(other).get();
    } else if (const auto fresh = borders_.find(other); fresh != borders_.end()) {
      borders[slot] = &fresh->second;
    } else {
      stored[slot] = stored_rungs(other);
      borders[slot] = stored[slot] ? &*stored[slot] : recipe_.stand_in(other);
    }
  });
  return rungs_demanded_by(borders);
}

void LevelBuilder::finish(TileKey key) {
  const auto spilled = drafts_.take(key);
  if (!spilled) return;
  WorkingTile draft = unpack_draft(key, *spilled);
  MeshTile& tile = draft.tile;
  bool changed = write_if_changed(key, TilePart::kBorder, TileBorder::of(draft).to_bytes());

  const std::vector<Rung> demanded = demanded_rungs(key, false);
  std::ranges::transform(tile.rungs, demanded, tile.rungs.begin(),
                         [](Rung a, Rung b) { return std::max(a, b); });
  tile.levels_below = draft.summary.levels_below;
  draft.summary.step = tile.step = step_for_storing(draft);
  draft.summary.parent_floor = std::max(draft.summary.floor, highest_rung_below_parent(tile));

  changed |= write_if_changed(key, TilePart::kSummary, draft.summary.to_bytes());
  Bytes stream = encode_mesh(tile);
  changed |= write_if_changed(key, TilePart::kMesh, stream);
  if (recent_ != nullptr) recent_->remember(tile, std::move(stream));
  changed |= write_if_changed(key, TilePart::kMask, recipe_.mask_of(draft).encode());
  if (!changed) return;
  quadrants_.put(key, pack_quadrant(tile));
  const std::lock_guard lock(mutex_);
  changed_.insert(key);
  finest_step_ = std::min(finest_step_, tile.step);
}

bool LevelBuilder::write_if_changed(TileKey key, TilePart part, ByteView bytes) {
  const auto old = store_.read(key, part);
  if (old && std::ranges::equal(*old, bytes)) return false;
  store_.write(key, part, bytes);
  return true;
}

std::vector<TileKey> LevelBuilder::disturbed_neighbours() {
  std::set<TileKey> near;
  for (const auto& [key, old] : old_borders_) {
    for_each_around([&, centre = key](int dx, int dy) {
      const TileKey other = centre.neighbour(dx, dy);
      if (!in_pass(other) && store_.read(other, TilePart::kSummary)) near.insert(other);
    });
  }
  std::vector<TileKey> disturbed;
  std::ranges::copy_if(near, std::back_inserter(disturbed), [&](TileKey key) {
    return border_rungs_of(demanded_rungs(key, true)) !=
           border_rungs_of(demanded_rungs(key, false));
  });
  return disturbed;
}

}  // namespace terrace::inline ingestion
