#include "terrace/session/held_ground.hpp"

#include <set>

#include "terrace/base/sort_by.hpp"
#include "terrace/quadtree/ladder.hpp"

namespace terrace::inline session {
namespace {

// Joining a tile to its neighbours reaches less than this many of its cells, along a border too.
constexpr std::int64_t kJoinReach = 40;

// Without an inset that is part of one already there.
void add_layer(const SourceLayer& layer, DatasetInfo& dataset) {
  const auto is_known = [&](const Window& part) {
    return std::ranges::any_of(dataset.layers, [&](const SourceLayer& known) {
      return known.level == layer.level &&
             std::ranges::any_of(parts_of(known),
                                 [&](const Window& own) { return own.contains(part); });
    });
  };
  if (layer.level >= dataset.finest_level && layer.level <= dataset.coarsest_level &&
      dataset.layered() && !std::ranges::all_of(parts_of(layer), is_known)) {
    dataset.layers.push_back(layer);
  }
}

}  // namespace

// Some samples that one answer could give.
struct HeldGround::Offer {
  const HeldAnswer* answer = nullptr;
  SampleSet samples;
  std::vector<AnswerGround::Part> tiles;  // that they lie in, on the level that is needed
  Rung rung = 0;                          // of their error
  bool rough = false;
  RevisionId revision;
  bool stale = false;  // known to have changed since
};

HeldGround::HeldGround(AnswerSource& source, DatasetInfo dataset)
    : source_(source),
      dataset_(std::move(dataset)),
      answers_(source.answers(dataset_.identity)),
      unchanged_(source.unchanged(dataset_.identity)) {
  stable_sort_by(answers_, [&](const HeldAnswer& answer) {
    return age_of(RevisionId::of(answer.plan.dataset));
  });
  stable_sort_by(unchanged_, [&](const Unchanged& one) { return age_of(one.to); });
  for (const HeldAnswer& answer : answers_) {
    for (const SourceLayer& layer : answer.plan.dataset.layers) add_layer(layer, dataset_);
  }
}

std::uint64_t HeldGround::age_of(RevisionId revision) const {
  if (revision == RevisionId::of(dataset_)) return 0;
  return revision.number < dataset_.revision ? dataset_.revision - revision.number
                                             : dataset_.revision + 1;
}

Delivery HeldGround::load_near(const HeldAnswer& answer, const SampleSet& wanted,
                               int halvings) const {
  std::int64_t reach = 1;
  for (const PlannedStream& stream : answer.plan.streams) {
    if (answer.plan.joined && stream.target.id.kind == StreamKind::kGrid)
      reach = std::max(
          reach, kJoinReach * seen_from(stream.target.id.tile, answer.plan.view.level).spacing());
  }
  return source_.load(answer, [&](TileKey key) {
    return wanted.meets(coarsened_around(widened(key.samples(), reach), halvings));
  });
}

void HeldGround::add_by_revision(Offer offer, int level, std::vector<Offer>& offers) const {
  const auto add = [&](SampleSet samples, RevisionId revision, bool stale) {
    if (!samples.empty())
      offers.push_back({offer.answer, std::move(samples), offer.tiles, offer.rung, offer.rough,
                        revision, stale});
  };
  SampleSet changed;
  for (const Unchanged& one : unchanged_) {
    if (one.from != offer.revision || age_of(one.to) >= age_of(one.from)) continue;
    std::vector<Window> except = one.except;
    for (Window& window : except) window = samples_around(window, 0, level);
    const SampleSet same = SampleSet(refined(one.scope, -level)) - SampleSet(except);
    add(offer.samples & same, one.to, false);
    offer.samples = offer.samples - same;
    changed = changed | SampleSet(except);
  }
  add(offer.samples & changed, offer.revision, true);
  add(offer.samples - changed, offer.revision, false);
}

void HeldGround::add_offers(const GroundNeed& need, const HeldAnswer& answer,
                            const Delivery& delivery, const SampleSet& wanted,
                            std::vector<Offer>& offers) const {
  const Plan& plan = answer.plan;
  const int halvings = need.level - plan.view.level;
  const Ticks allowed = need.tolerance.value_or(limits::kMaxError);
  const Ticks asked =
      tolerance_in_ticks(answer.name.max_error().value_or(to_metres(limits::kMaxError)));
  const AnswerGround ground = ground_of(delivery);
  std::map<Rung, std::vector<AnswerGround::Part>> by_rung;
  for (const auto& [window, error] : ground.parts) {
    // A server that gave less than was asked gave the best that its store has.
    const bool stored = error > asked && error <= plan.error;
    // A tile that happens to be closer than its answer promised is no reason to prefer old ground.
    if (error <= allowed || stored)
      by_rung[rung_covering(std::max(error, plan.error))].push_back(
          {refined(window, -halvings), error});
  }
  const SampleSet extent(seen_from(plan.dataset, plan.view.level).extent);
  const SampleSet useful = (SampleSet(plan.region) & extent).coarsened(halvings) & wanted;
  const SampleSet unsure = ground.unsure.coarsened(halvings);
  for (const auto& [rung, tiles] : by_rung) {
    std::vector<Window> windows(tiles.size());
    std::ranges::transform(tiles, windows.begin(), &AnswerGround::Part::window);
    const SampleSet samples = SampleSet(windows) & useful;
    const RevisionId revision = RevisionId::of(plan.dataset);
    add_by_revision({&answer, samples - unsure, tiles, rung, false, revision}, need.level, offers);
    if (!need.tolerance && !need.exact_voids)
      add_by_revision({&answer, samples & unsure, tiles, rung, true, revision}, need.level, offers);
  }
}

Patchwork HeldGround::piece_together(const GroundNeed& need) const {
  Patchwork patchwork{{dataset_, {need.level}, need.region}, SampleSet(need.region)};
  const Window hull = patchwork.missing.bounds();
  std::map<const HeldAnswer*, Delivery> deliveries;
  std::vector<Offer> offers;
  for (const HeldAnswer& answer : answers_) {
    const int halvings = need.level - answer.plan.view.level;
    if (answer.plan.via == Via::kSketch || halvings < 0 ||
        (need.only != nullptr && need.only != &answer) ||
        answer.plan.region.overlap(refined(hull, halvings)) == Overlap::kNone) {
      continue;
    }
    const Delivery& delivery = deliveries[&answer] = load_near(answer, patchwork.missing, halvings);
    add_offers(need, answer, delivery, patchwork.missing, offers);
  }
  stable_sort_by(offers, [&](const Offer& offer) {
    const bool other = need.name.bytes().empty() || offer.answer->name != need.name;
    const std::uint64_t age = age_of(offer.revision);
    // A tolerance is a floor, and above it the newest ground wins.
    return std::tuple(offer.rough, offer.stale, need.tolerance ? age : 0, other, offer.rung, age,
                      offer.answer->viewed(), -offer.answer->plan.view.level);
  });

  TerrainPieces& terrain = patchwork.terrain;
  std::map<std::uint64_t, std::set<std::uint64_t>> revisions_by_age;
  for (const Offer& offer : offers) {
    const std::uint64_t age = age_of(offer.revision);
    const SampleSet taken = offer.samples & patchwork.missing;
    if (taken.empty() || (need.only_current && age > 0)) continue;
    patchwork.missing = patchwork.missing - taken;
    const std::size_t piece =
        std::ranges::find(patchwork.answers, offer.answer) - patchwork.answers.begin();
    if (piece == patchwork.answers.size()) {
      patchwork.answers.push_back(offer.answer);
      terrain.pieces.push_back({std::move(deliveries[offer.answer])});
    }
    terrain.pieces[piece].samples = terrain.pieces[piece].samples | taken;
    for (const auto& [window, error] : offer.tiles) {
      if (!taken.meets(window)) continue;
      terrain.error = std::max(terrain.error, error);
      patchwork.bounds.push_back({window, error, piece});
    }
    terrain.exact_voids &= !offer.rough;
    revisions_by_age[age].insert(offer.revision.number);
    patchwork.age = std::max(patchwork.age, age);
  }
  for (const auto& [age, numbers] : revisions_by_age)
    terrain.revisions.insert(terrain.revisions.end(), numbers.rbegin(), numbers.rend());
  return patchwork;
}

}  // namespace terrace::inline session
