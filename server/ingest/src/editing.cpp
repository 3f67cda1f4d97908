#include "terrace/ingest/editing.hpp"

#include <cmath>
#include <map>
#include <set>
#include "globe.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/parallel_for.hpp"

namespace terrace::inline ingestion {

namespace {

// Decoded tiles are kept for relative edits, and must not grow without end.
constexpr std::size_t kMostTiles = 256;

// Throws if the edit cannot be applied to this revision.
void check_terms(const DatasetInfo& dataset, const Edit& edit) {
  if (edit.if_revision && *edit.if_revision != dataset.revision) {
    throw Error(Fault::kConflict, "the dataset is at revision " + std::to_string(dataset.revision) +
                                      ", not " + std::to_string(*edit.if_revision) +
                                      "; fetch it again and redo the edit");
  }
  const std::optional<Globe> globe = globe_on(dataset, edit.level);
  const Window extent = seen_from(dataset, edit.level).extent;
  const auto is_outside = [&](const Window& part) { return part.clipped(extent).empty(); };
  if (is_outside(edit.window) &&
      (!globe || std::ranges::all_of(globe->folded({&edit.window, 1}), is_outside))) {
    throw Error(Fault::kBadRequest,
                "the edit lies outside the dataset; check its CRS, or add new "
                "ground with 'terrace-server import'");
  }
  if (edit.relative) check_level(edit.level, dataset.finest_level, dataset.coarsest_level);
}

// The edits of one revision, until it is made.
class EditRun {
 public:
  EditRun(Transaction& transaction, const std::string& dataset_name, const ReadServedTile& read,
          IngestOptions options)
      : transaction_(transaction),
        dataset_(transaction.require(dataset_name)),
        read_(read),
        options_(std::move(options)) {
    options_.action = Action::kEdit;
  }

  // Decodes the ground under relative edits on all threads. `add` would do so one tile at a time.
  void read_ahead(std::span<const ArrivedEdit* const> edits) {
    std::vector<LevelTile> wanted;
    for (const ArrivedEdit* arrived : edits) {
      const Edit& edit = arrived->edit;
      if (!edit.relative || edit.level < dataset_.finest_level ||
          edit.level > dataset_.coarsest_level)
        continue;
      const Window extent = seen_from(dataset_, edit.level).extent;
      for (const TileKey key : tiles_owning(edit.window.clipped(extent), 0)) {
        if (tiles_.size() < kMostTiles && tiles_.try_emplace({edit.level, key}).second)
          wanted.emplace_back(edit.level, key);
      }
    }
    parallel_for(wanted.size(), options_.threads, [&](std::size_t i) {
      try {
        tiles_.at(wanted[i]) = read_(dataset_, wanted[i].first, wanted[i].second);
      } catch (const Error& error) {
        // Any other is met again by the edits that it concerns, and refuses only those.
        if (error.fault() == Fault::kUnavailable) throw;
      }
    });
  }

  EditOutcome add(const ArrivedEdit& arrived) {
    const Edit& edit = arrived.edit;
    if (edit.if_identity.value_or(dataset_.identity) != dataset_.identity) {
      return {
          .refusal = Error(
              Fault::kConflict,
              "the dataset has been removed and imported anew; fetch it again and redo the edit")};
    }
    if (ids_.contains(edit.id)) return {dataset_.revision + 1};
    if (const auto earlier = transaction_.revision_of(dataset_, edit.id)) return {*earlier};
    if (!sources_.empty() &&
        (tiles_.size() > kMostTiles || edit.if_revision || edit.level != sources_.front().level ||
         edit.message != options_.message))
      finish();
    std::vector<double> metres;
    try {
      check_terms(dataset_, edit);
      metres = heights_of(edit);
    } catch (const Error& error) {
      if (error.fault() == Fault::kUnavailable) throw;
      return {.refusal = error};
    }
    SampleSource& source = sources_.emplace_back(array_source(edit.window, std::move(metres)));
    source.name = edit.name;
    source.makes_voids = !edit.voids.empty();
    source.precision =
        edit.relative ? std::min(edit.precision, dataset_.precision) : edit.precision;
    source.earlier_loss = edit.relative ? 0 : arrived.earlier_loss;
    source.level = edit.level;
    options_.message = edit.message;
    if (!edit.id.empty()) ids_.insert(edit.id);
    return {dataset_.revision + 1, true};
  }

  void finish() {
    if (sources_.empty()) return;
    dataset_ = ingest(transaction_, dataset_, sources_, options_).dataset;
    for (const std::string& id : ids_) transaction_.put(dataset_, id);
    sources_.clear();
    ids_.clear();
    tiles_.clear();
    painted_ = 0;
  }

 private:
  using LevelTile = std::pair<int, TileKey>;

  std::vector<double> heights_of(const Edit& edit) {
    std::vector<double> metres = edit.metres;
    if (edit.relative) add_ground(edit, metres);
    for (std::size_t i = 0; i < edit.voids.size(); ++i) {
      if (edit.voids[i]) metres[i] = kMakeVoid;
    }
    if (std::ranges::all_of(metres, [](double height) { return std::isnan(height); }))
      throw Error(Fault::kBadRequest,
                  "the edit lies wholly on voids, which have no height to change; give heights");
    return metres;
  }

  // As the dataset's next revision would have it so far.
  void add_ground(const Edit& edit, std::vector<double>& metres) {
    const std::optional<Globe> globe = globe_on(dataset_, edit.level);
    const auto each_sample = [&](const Window& window, const auto& visit) {
      for (auto y = window.y0; y < window.y1; ++y) {
        for (auto x = window.x0; x < window.x1; ++x) {
          const std::int64_t column =
              globe ? globe->first + ((x - globe->first) % globe->turn + globe->turn) % globe->turn
                    : x;
          visit(window.offset_of({x, y}), ground_at(edit.level, {column, y}));
        }
      }
    };
    for (; painted_ < sources_.size(); ++painted_) {
      const Window window = sources_[painted_].coverage.front();
      std::vector<double> heights(window.area());
      sources_[painted_].read(window, heights, {});
      each_sample(window, [&](std::int64_t i, double& ground) {
        if (!std::isnan(heights[i])) ground = heights[i] == kMakeVoid ? NAN : heights[i];
      });
    }
    Rounding round(std::min(edit.precision, dataset_.precision));
    each_sample(edit.window, [&](std::int64_t i, double ground) {
      metres[i] += ground;
      if (!std::isnan(metres[i])) metres[i] = to_metres(round({metres[i]})).value;
    });
  }

  double& ground_at(int level, SamplePos sample) {
    const TileKey key{0, static_cast<std::int32_t>(sample.x >> kTileShift),
                      static_cast<std::int32_t>(sample.y >> kTileShift)};
    std::vector<double>& tile = tiles_[{level, key}];
    if (tile.empty()) tile = read_(dataset_, level, key);
    return tile[key.owned().offset_of(sample)];
  }

  Transaction& transaction_;
  DatasetInfo dataset_;
  const ReadServedTile& read_;
  IngestOptions options_;
  std::vector<SampleSource> sources_;
  std::set<std::string> ids_;
  // With the first `painted_` sources on them.
  std::map<LevelTile, std::vector<double>> tiles_;
  std::size_t painted_ = 0;
};

}  // namespace

std::vector<EditOutcome> ingest_edits(Transaction& transaction, const std::string& dataset_name,
                                      std::span<const ArrivedEdit* const> edits,
                                      const ReadServedTile& read, IngestOptions options) {
  EditRun run(transaction, dataset_name, read, std::move(options));
  run.read_ahead(edits);
  std::vector<EditOutcome> outcomes;
  for (const ArrivedEdit* edit : edits) outcomes.push_back(run.add(*edit));
  run.finish();
  return outcomes;
}

}  // namespace terrace::inline ingestion
