// Which ground to fetch next, until a sight line is settled.

#include <algorithm>
#include <map>
#include <set>

#include "best_held.hpp"
#include "terrace/analysis/sight_path.hpp"
#include "terrace/core/error.hpp"
#include "terrace/field/field.hpp"

namespace terrace {
namespace {

// Each round costs a round trip and a plan, so the error falls by this much in one.
constexpr double kErrorFall = 4;

// Searches then ask for the same few tolerances, which a cache and a server can reuse.
double round_tolerance(double metres) {
  return std::exp2(std::floor(std::log2(metres)));
}

class SightSearch {
 public:
  SightSearch(Client& client, SightPath path, const SightOptions& sight, Metres finest,
              const FetchOptions& options)
      : client_(client),
        path_(std::move(path)),
        sight_(sight),
        options_(options),
        finest_(finest.value),
        asked_(path_.pieces().size(), HUGE_VAL) {}

  // False if it met two revisions, and `mixing` is not allowed.
  bool run(bool mixing) {
    constexpr double kFirstShareOfRelief = 1.0 / 64;
    const DatasetInfo& dataset = path_.dataset();
    Round round{.tolerance =
                    kFirstShareOfRelief * to_metres(1.0 * dataset.highest - dataset.lowest).value};
    for (std::size_t i = 0; i < asked_.size(); ++i) round.pieces.insert(i);
    for (; !round.pieces.empty(); round = next_round()) {
      fetch(round);
      if (!mixing && revisions_ != Revisions{dataset.revision} && client_.reaches_server())
        return false;
    }
    return true;
  }

  [[nodiscard]] SightLine result() const {
    const bool pack = client_.reads_pack();
    if (revisions_.empty()) {
      throw Error(Fault::kNotFound, pack ? Reason::kRegionNotPacked : Reason::kRegionNotCached,
                  std::string("none of the line is in the ") + (pack ? "pack" : "cache"),
                  "fetch it online");
    }
    SightLine line = sight_line_of(path_, sight_);
    line.revisions.assign(revisions_.begin(), revisions_.end());
    line.latest_revision = latest_;
    return line;
  }

 private:
  using Revisions = std::set<std::uint64_t, std::greater<>>;
  struct Round {
    std::set<std::size_t> pieces;
    double tolerance = 0;
  };

  [[nodiscard]] bool can_improve(std::size_t index) const {
    const PathPiece& piece = path_.pieces()[index];
    return piece.known() && asked_[index] > finest_ && piece.error > finest_;
  }

  void fetch(const Round& round) {
    const DatasetInfo& dataset = path_.dataset();
    double tolerance = round_tolerance(round.tolerance);
    if (tolerance < to_metres(dataset.precision.ticks()).value) tolerance = 0;
    tolerance = std::max(tolerance, finest_);
    std::map<int, std::vector<std::size_t>> levels;
    for (const std::size_t index : round.pieces) {
      const PathPiece& piece = path_.pieces()[index];
      if (piece.in_dataset) levels[piece.level].push_back(index);
    }
    for (const auto& [level, pieces] : levels) {
      const Request request{path_.place_around(pieces), MaxError{{tolerance}}, Via::kGrid, level,
                            true};
      const bool online = client_.reaches_server();
      const std::optional<Terrain> terrain = fetch_or_best_held(client_, request, options_);
      for (const std::size_t index : pieces)
        asked_[index] = online || client_.reaches_server() ? tolerance : finest_;
      if (!terrain) continue;
      path_.take(*terrain, level);
      revisions_.insert(terrain->revisions().begin(), terrain->revisions().end());
      latest_ = std::max(latest_, terrain->latest_revision());
    }
  }

  [[nodiscard]] Round next_round() const {
    for (const double share : {0.0, kClearFresnelShare}) {
      if (share > 0 && !sight_.megahertz) break;
      const PathJudgement found = judge(path_, sight_, share);
      if (found.verdict.sight == Sight::kHidden || !found.verdict.least) break;
      if (found.verdict.sight == Sight::kVisible) continue;
      // One obstacle is enough to hide it, so the likeliest is tried alone.
      const double least = found.verdict.least->height.value.value;
      Round round;
      if (least < 0)
        round =
            round_for(found, [&](const PieceClearance& piece) { return piece.held < 0.8 * least; });
      if (round.pieces.empty())
        round = round_for(found, [](const PieceClearance& piece) { return piece.lowest < 0; });
      if (!round.pieces.empty()) return round;
    }
    return {};
  }

  // Those pieces, and the ends, as far as their errors bear on the doubt.
  template <class InDoubt>
  [[nodiscard]] Round round_for(const PathJudgement& found, InDoubt in_doubt) const {
    const std::span<const PathPiece> pieces = path_.pieces();
    std::map<std::size_t, double> errors;  // that each adds to a clearance in doubt
    const auto blame = [&](std::size_t index, double share) {
      if (can_improve(index))
        errors[index] =
            std::max(errors[index], share * std::min(pieces[index].error, asked_[index]));
    };
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      if (!in_doubt(found.pieces[i])) continue;
      blame(i, 1);
      blame(0, 1 - pieces[i].begin / path_.length().value);
      blame(pieces.size() - 1, pieces[i].end / path_.length().value);
    }
    Round round;
    for (const auto& [index, error] : errors)
      round.tolerance = std::max(round.tolerance, error / kErrorFall);
    for (const auto& [index, error] : errors) {
      if (error > round.tolerance) round.pieces.insert(index);
    }
    return round;
  }

  Client& client_;
  SightPath path_;
  const SightOptions& sight_;
  const FetchOptions& options_;
  double finest_;
  std::vector<double> asked_;  // the least tolerance so far, for each piece
  Revisions revisions_;
  std::uint64_t latest_ = 0;
};

}  // namespace

SightLine find_sight_line(Client& client, const Location& from, const Location& to,
                          const SightOptions& sight, Metres finest, const FetchOptions& options) {
  sight.check();
  tolerance_in_ticks(finest);
  for (int tried = 1;; ++tried) {
    SightSearch search(client, SightPath(client.info(options.stop), from, to), sight, finest,
                       options);
    if (search.run(tried == kTriesForOneRevision)) return search.result();
  }
}

}  // namespace terrace
