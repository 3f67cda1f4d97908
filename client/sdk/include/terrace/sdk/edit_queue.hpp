#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <stop_token>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/edit.hpp"

namespace terrace {

// Sends edits in order, with a thread and a connection of its own. Those that wait go as one batch,
// which becomes one revision. It reconnects for ever, and each edit is applied once. Any thread may
// call it. Destroying it drops the edits that are still waiting, so flush it first.
class EditQueue {
 public:
  // Edits are numbered from 1.
  using Ticket = std::uint64_t;
  class State;

  explicit EditQueue(std::unique_ptr<State> state);
  EditQueue(EditQueue&& other) noexcept;
  EditQueue& operator=(EditQueue&& other) noexcept;
  ~EditQueue();

  // Never waits. Throws if the edit is malformed, or too many bytes of edits are waiting.
  Ticket submit(const Edit& edit);
  // The revision that holds the edit, once that is durable. Throws if it was refused.
  [[nodiscard]] std::optional<std::uint64_t> poll(Ticket ticket) const;
  // The same, when it is known.
  std::uint64_t wait(Ticket ticket, const std::stop_token& stop = {});
  // Waits for all edits so far, and returns the latest revision that holds one, or 0. Throws the
  // first refusal since the last call.
  std::uint64_t flush(const std::stop_token& stop = {});

 private:
  std::unique_ptr<State> state_;
};

// A relative edit that lowers the samples within `radius` of a place of the dataset's CRS, on the
// finest source there. It takes at least the nearest sample.
Edit dig(const DatasetInfo& dataset, MapPoint place, Metres radius, Metres depth);

}  // namespace terrace
