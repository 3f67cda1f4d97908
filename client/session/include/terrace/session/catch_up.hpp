#pragma once

// Asking what has changed, in place of listing all that is held.

#include "terrace/proto/messages.hpp"
#include "terrace/session/held_ground.hpp"

namespace terrace::inline session {

struct Outline {
  Plan plan;  // with no streams
  std::vector<Unchanged> unchanged;

  // On level 0.
  [[nodiscard]] Region surroundings() const;
  [[nodiscard]] GroundNeed need(const Request& request) const;
};

class OutlineRequest {
 public:
  // It asks about the latest few revisions that `held` has ground from.
  OutlineRequest(Query query, const HeldGround* held);

  [[nodiscard]] v1::ClientMessage message() const;
  [[nodiscard]] Outline read(const v1::ServerMessage& answer) const;

 private:
  Query query_;
  std::optional<DatasetInfo> known_;
  std::vector<RevisionId> revisions_;
};

// The triangles of one held answer that is current, covers the outline's region and keeps the
// request's tolerance. Each tile is cut back to that tolerance.
std::optional<Patchwork> held_mesh(const HeldGround& ground, const Outline& outline,
                                   const Request& request);

// A few small requests for the samples that are `missing` from an outline's region. Empty if so
// much is missing that the request itself is the better way.
std::optional<std::vector<Request>> requests_for(const SampleSet& missing, const Outline& outline,
                                                 const Request& request);

}  // namespace terrace::inline session
