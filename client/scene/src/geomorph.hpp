#pragma once

// The frames that lead from each map to the next (Pajarola, section 6).

#include <map>
#include <optional>

#include "shown_map.hpp"
#include "terrace/scene/scene_frame.hpp"

namespace terrace::inline scene {

class Geomorph {
 public:
  // Empty if it would be the same as the last frame. `from` is the last frame's `to`, unless the
  // roots have changed; then it is `to` itself.
  std::optional<SceneFrame> next_frame(const ShownMap& from, const ShownMap& to,
                                       const World& world);
  // Whether the last frame has vertices that only its start needed. Another frame drops them.
  [[nodiscard]] bool has_leftovers() const;
  [[nodiscard]] std::size_t memory_bytes() const;

 private:
  struct Drawn {
    DrawnPanel panel;
    std::shared_ptr<const ShownPanel> end;  // null if it has leftovers
  };

  std::map<TileKey, Drawn> drawn_;
  std::uint64_t last_id_ = 0;
};

}  // namespace terrace::inline scene
