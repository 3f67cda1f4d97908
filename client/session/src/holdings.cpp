#include "terrace/session/holdings.hpp"

#include "terrace/proto/messages.hpp"
#include "terrace/proto/stream_kinds.hpp"

namespace terrace::inline session {
namespace {

// Listing a stream costs about 15 bytes, and without a region any of them may be of no use.
constexpr std::size_t kMostListedBlindly = 256;

bool serves(const StreamId& id, const Request& request) {
  // A raster has no tile below its own level, though a mesh may.
  if (request.via == Via::kGrid && request.level && id.tile.level < *request.level) return false;
  if (id.kind == StreamKind::kMask) return true;
  if ((id.kind == StreamKind::kSketch) != (request.via == Via::kSketch)) return false;
  if ((id.kind == StreamKind::kMesh) != (request.via == Via::kMesh)) return false;
  const auto* asked = std::get_if<MaxError>(&request.quality);
  return id.kind != StreamKind::kSeal || asked == nullptr ||
         to_metres(id.tolerance) <= asked->metres;
}

bool meets(const StreamId& id, const Region& region) {
  if (const int below = -id.tile.level; below > 0) {
    // An inset's tile can lie between the samples of level 0.
    const Window around = coarsened_around(seen_from(id.tile, -below).samples(), below);
    return region.overlap(around) != Overlap::kNone;
  }
  if (id.kind == StreamKind::kSketch) {
    return id == sketch_id(region, region.window) || id == sketch_id(region, region.wrapped);
  }
  const Window cells = id.footprint.bounds();
  const SamplePos first = id.tile.position(static_cast<int>(cells.x0), static_cast<int>(cells.y0));
  const SamplePos last = id.tile.position(static_cast<int>(cells.x1), static_cast<int>(cells.y1));
  return region.overlap({first.x, first.y, last.x, last.y}) != Overlap::kNone;
}

// The query's place on level 0, if the client can tell. It is empty for a place outside the dataset
// as it was, since only the server knows whether that has grown.
std::optional<Region> region_for(ClientCache& cache, const Query& query, const DatasetInfo& dataset,
                                 std::span<const HeldAnswer> same_place) {
  try {
    return region_on_level(query.request.place, 0, dataset, same_place, cache.resolver());
  } catch (const Error&) {
    return Region();
  }
}

std::vector<StreamId> streams_for(ClientCache& cache, const Query& query,
                                  const DatasetInfo& dataset, const std::optional<Region>& region) {
  std::vector<StreamId> ids;
  for (const TileWish& wish : query.tiles) {
    ids.push_back({StreamKind::kMesh, wish.key});
    ids.push_back({StreamKind::kMask, wish.key});
  }
  if (!ids.empty() || (region && region->window.empty())) return ids;
  std::set<StreamId> listed;
  for (const StreamId& id : cache.stream_ids(dataset.identity)) {
    if (ids.size() == limits::kMaxAnswerStreams) break;
    if (!serves(id, query.request)) continue;
    if (!facts_of(id.kind).assumed) {
      if (listed.contains({StreamKind::kGrid, id.tile, id.footprint})) ids.push_back(id);
    } else if (region ? meets(id, *region) : listed.size() < kMostListedBlindly) {
      ids.push_back(*listed.insert(id).first);
    }
  }
  return ids;
}

// Keeps the bytes that are held already, unless these carry on from them.
void hold(Holdings& held, const StreamId& id, const SharedBytes& bytes) {
  if (!bytes || bytes->empty()) return;
  const auto before = held.find(id);
  if (before == held.end() || before->second.prefix.starts(*bytes))
    held[id] = {Prefix::of(id, *bytes), bytes};
}

// False, with nothing held, if some of the answer is missing.
bool hold_whole(ClientCache& cache, const HeldAnswer& answer, Holdings& held) {
  const Delivery delivery = cache.load(answer);
  if (!delivery.complete()) return false;
  for (std::size_t i = 0; i < delivery.streams.size(); ++i)
    hold(held, answer.plan.streams[i].target.id, delivery.streams[i]);
  return true;
}

// The same request will most likely get the same answer, which then costs a byte a stream. A
// budget asked again buys more, so it needs the whole list.
const HeldAnswer* hold_same_answer(ClientCache& cache, const Request& request,
                                   const DatasetInfo& dataset,
                                   std::span<const HeldAnswer> same_place, Holdings& held) {
  if (std::holds_alternative<MaxBytes>(request.quality)) return nullptr;
  const RequestName name(request);
  for (const HeldAnswer& answer : same_place) {
    if (answer.name == name && RevisionId::of(answer.plan.dataset) == RevisionId::of(dataset) &&
        hold_whole(cache, answer, held))
      return &answer;
  }
  return nullptr;
}

void hold_packed(AnswerSource& pack, const Query& query, const DatasetInfo& dataset,
                 const Region& region, Holdings& held) {
  for (const HeldAnswer& answer : pack.answers(dataset.identity)) {
    for (const Prefix& prefix : answer.plan.targets()) {
      if (held.size() < limits::kMaxAnswerStreams && serves(prefix.id, query.request) &&
          meets(prefix.id, region))
        hold(held, prefix.id, pack.verified(dataset.identity, prefix));
    }
  }
}

// The finest whole answer that differs from the request only in its tolerance, and has its steps.
const HeldAnswer* finest_step(ClientCache& cache, const Request& request,
                              std::span<const HeldAnswer> same_place) {
  const HeldAnswer* finest = nullptr;
  for (const HeldAnswer& answer : same_place) {
    const Request terms = answer.name.terms();
    if (terms.via != request.via || terms.level != request.level || !answer.unfinished.empty() ||
        cache.steps(answer).empty())
      continue;
    if (finest == nullptr || answer.name.max_error() < finest->name.max_error()) finest = &answer;
  }
  return finest;
}

std::vector<HeldStep> steps_to(const Request& request, std::vector<HeldStep> before) {
  const auto* asked = std::get_if<MaxError>(&request.quality);
  if (asked == nullptr || before.size() == limits::kMaxHeldSteps ||
      (!before.empty() && before.back().max_error <= asked->metres))
    return {};
  before.push_back({asked->metres, request.direct});
  return before;
}

// Lists the answer's streams last, and by its steps. The client must have them all.
void summarise(const HeldAnswer& answer, const std::vector<HeldStep>& steps, Listing& listing) {
  const std::vector<Prefix> targets = answer.plan.targets();
  std::set<StreamId> exact;
  for (const Prefix& target : targets) {
    const auto held = listing.held.find(target.id);
    if (held == listing.held.end() || !target.starts(*held->second.bytes)) return;
    if (held->second.prefix == target) exact.insert(target.id);
  }
  std::erase_if(listing.prefixes, [&](const Prefix& prefix) { return exact.contains(prefix.id); });
  listing.prefixes.insert(listing.prefixes.end(), targets.begin(), targets.end());
  listing.summary = {steps, checksum_of(targets), targets.size()};
}

std::vector<HeldAnswer> answers_of_place(ClientCache& cache, const Query& query,
                                         const DatasetInfo& dataset) {
  return query.tiles.empty() ? cache.answers_for(dataset.identity, query.request.place)
                             : std::vector<HeldAnswer>();
}

}  // namespace

Listing list_holdings(ClientCache& cache, const Query& query, const DatasetInfo& dataset,
                      const ListingHints& hints) {
  Listing listing;
  const std::vector<HeldAnswer> same_place = answers_of_place(cache, query, dataset);
  const HeldAnswer* base =
      hold_same_answer(cache, query.request, dataset, same_place, listing.held);
  if (base == nullptr) {
    const std::optional<Region> region =
        hints.region ? hints.region : region_for(cache, query, dataset, same_place);
    Query narrowed = query;
    if (hints.level) narrowed.request.level = hints.level;
    for (const StreamId& id : streams_for(cache, narrowed, dataset, region)) {
      if (auto bytes = cache.stream(dataset.identity, id))
        hold(listing.held, id, std::make_shared<const Bytes>(*std::move(bytes)));
    }
    if (hints.pack != nullptr)
      hold_packed(*hints.pack, narrowed, dataset, region.value_or(Region{dataset.extent}),
                  listing.held);
  }
  for (const auto& [id, holding] : listing.held) listing.prefixes.push_back(holding.prefix);
  if (base == nullptr || cache.steps(*base).empty())
    base = finest_step(cache, query.request, same_place);
  const std::vector<HeldStep> before =
      base != nullptr ? cache.steps(*base) : std::vector<HeldStep>();
  if (base != nullptr && hints.may_summarise) summarise(*base, before, listing);
  listing.steps = steps_to(query.request, before);
  return listing;
}

std::size_t listing_bytes(ClientCache& cache, const Query& query, const DatasetInfo& dataset) {
  // A length and a checksum, and a short id for a seal on the stream before it.
  constexpr std::size_t kPrefixBytes = 6;
  constexpr std::size_t kSealIdBytes = 4;
  std::size_t total = 0;
  const std::optional<Region> region =
      region_for(cache, query, dataset, answers_of_place(cache, query, dataset));
  for (const StreamId& id : streams_for(cache, query, dataset, region)) {
    Bytes name;
    put_stream_id(name, id);
    total += kPrefixBytes + (id.orders.size() > 1 ? kSealIdBytes : name.size());
  }
  return total;
}

}  // namespace terrace::inline session
