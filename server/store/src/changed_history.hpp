#pragma once

#include <map>
#include <mutex>

#include "terrace/base/spill_file.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline store {

// The rows of one dataset's history that differ from a store's. Their bytes wait in a temporary
// file. Threads may share one.
class ChangedHistory {
 public:
  void put(Shelf shelf, const HistoryRow& row);
  void erase(Shelf shelf, Numbers range);

  // Turns the store's rows of a range into the changed ones.
  void apply_to(std::vector<HistoryRow>& rows, Shelf shelf, Numbers range) const;
  // The shelf's last number, from the store's. Nothing if that row has been erased.
  [[nodiscard]] std::optional<std::uint64_t> last_on(Shelf shelf, std::uint64_t stored) const;
  [[nodiscard]] std::vector<Shelf> shelves() const;
  void write_into(Transaction& store, const DatasetInfo& dataset) const;

 private:
  struct Changes {
    std::vector<Numbers> erased;  // before any of `rows` was put
    std::map<std::uint64_t, SpillFile::Place> rows;

    [[nodiscard]] bool erases(std::uint64_t number) const;
  };

  mutable std::mutex mutex_;
  std::map<Shelf, Changes> shelves_;
  SpillFile file_;
};

}  // namespace terrace::inline store
