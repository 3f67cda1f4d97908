#include "terrace/session/catch_up.hpp"
#include "terrace/proto/stream_kinds.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

#include <utility>

namespace terrace::inline session {

Region Outline::surroundings() const {
  if (plan.view.level == 0) return plan.region;
  return {samples_around(plan.region.window, plan.view.level, 0),
          samples_around(plan.region.wrapped, plan.view.level, 0)};
}

GroundNeed Outline::need(const Request& request) const {
  return {.level = plan.view.level,
          .region = plan.region,
          .tolerance = tolerance_in_ticks(std::get<MaxError>(request.quality).metres),
          .only_current = true,
          .name = RequestName(request)};
}

OutlineRequest::OutlineRequest(Query query, const HeldGround* held) : query_(std::move(query)) {
  // As the query itself will, since the levels that a server offers depend on it.
  if (query_.request.via == Via::kGrid) query_.reads = kinds_to_list();
  if (held == nullptr) return;
  known_ = held->dataset();
  query_.known_grid = known_->identity;
  // A pack's oldest revision has most of its ground, however many updates have followed.
  for (const HeldAnswer& answer : held->answers()) {
    const RevisionId revision = RevisionId::of(answer.plan.dataset);
    if (std::ranges::count(revisions_, revision) > 0) continue;
    if (revisions_.size() == limits::kMaxOutlineRevisions) revisions_.pop_back();
    revisions_.push_back(revision);
  }
}

v1::ClientMessage OutlineRequest::message() const {
  v1::ClientMessage message;
  v1::Outline& outline = *message.mutable_outline();
  *outline.mutable_query() = to_message(query_);
  for (const auto& [number, stamp] : revisions_) {
    outline.add_revisions(number);
    outline.add_stamps(stamp);
  }
  return message;
}

Outline OutlineRequest::read(const v1::ServerMessage& answer) const {
  const v1::Changes& changes = answer.changes();
  if (!answer.has_changes() || std::cmp_not_equal(changes.since_size(), revisions_.size()))
    throw_damaged("the server did not say what has changed");
  Outline outline{from_message(changes.plan(), query_, known_ ? &*known_ : nullptr)};
  const RevisionId now = RevisionId::of(outline.plan.dataset);
  if (query_.known_grid != outline.plan.dataset.identity) return outline;
  for (int i = 0; i < changes.since_size(); ++i) {
    const auto& edges = changes.since(i).windows();
    if (!changes.since(i).known() || revisions_[i] == now) continue;
    Unchanged& one = outline.unchanged.emplace_back(
        Unchanged{revisions_[i], now, from_message(changes.scope())});
    for (int at = 0; at + 3 < edges.size(); at += 4)
      one.except.push_back({edges[at], edges[at + 1], edges[at + 2], edges[at + 3]});
    if (one.except.size() > limits::kMaxChangedWindows ||
        !std::ranges::all_of(one.except,
                             [](const Window& window) { return within_reach(window); })) {
      throw_damaged("the server's changes are malformed");
    }
  }
  return outline;
}

std::optional<Patchwork> held_mesh(const HeldGround& ground, const Outline& outline,
                                   const Request& request) {
  GroundNeed need = outline.need(request);
  const Ticks tolerance = need.tolerance.value();
  for (const HeldAnswer& answer : ground.answers()) {
    if (answer.plan.via != Via::kMesh || answer.viewed() || answer.plan.view.level != need.level)
      continue;
    need.only = &answer;
    Patchwork mesh = ground.piece_together(need);
    if (!mesh.missing.empty()) continue;
    mesh.terrain.view = outline.plan.view;
    Delivery& delivery = mesh.terrain.pieces.front().delivery;
    for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
      Prefix& target = delivery.plan.streams[i].target;
      if (target.id.kind != StreamKind::kMesh || delivery.bytes(i).empty()) continue;
      const std::vector<Slice> slices = list_slices(delivery.bytes(i));
      const auto enough = std::ranges::find_if(
          slices, [&](const Slice& slice) { return slice.error <= tolerance; });
      if (enough == slices.end()) continue;
      target = Prefix::of(target.id, delivery.bytes(i).first(enough->end));
      mesh.terrain.error = std::max(mesh.terrain.error, enough->error);
    }
    return mesh;
  }
  return std::nullopt;
}

std::optional<std::vector<Request>> requests_for(const SampleSet& missing, const Outline& outline,
                                                 const Request& request) {
  constexpr std::int64_t kRegionOverPatches = 8;
  const Plan& plan = outline.plan;
  const Window& extent = plan.dataset.extent;
  std::vector<Request> requests;
  if (missing.empty()) return requests;
  if (request.via != Via::kGrid) return std::nullopt;
  std::int64_t area = 0;
  for (const Window& window : fewer_windows(missing.parts(), limits::kMaxChangedWindows)) {
    const Window box = samples_around(window, plan.view.level, 0).clipped(extent);
    if (!refined(box, -plan.view.level).contains(window)) return std::nullopt;
    area += refined(box, -plan.view.level).area();
    requests.push_back(
        {SampleBox{box.x0 - extent.x0, box.y0 - extent.y0, box.width(), box.height()},
         request.quality, Via::kGrid, plan.view.level, true});
  }
  if (area * kRegionOverPatches > SampleSet(plan.region).area()) return std::nullopt;
  return requests;
}

}  // namespace terrace::inline session
