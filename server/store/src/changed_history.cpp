#include "changed_history.hpp"

#include <algorithm>

namespace terrace::inline store {

bool ChangedHistory::Changes::erases(std::uint64_t number) const {
  return std::ranges::any_of(erased, [&](Numbers range) { return range.contains(number); });
}

void ChangedHistory::put(Shelf shelf, const HistoryRow& row) {
  const SpillFile::Place place = file_.append(std::as_bytes(std::span(row.bytes)));
  const std::lock_guard lock(mutex_);
  shelves_[shelf].rows[row.number] = place;
}

void ChangedHistory::erase(Shelf shelf, Numbers range) {
  if (range.first > range.last) return;
  const std::lock_guard lock(mutex_);
  auto& [erased, rows] = shelves_[shelf];
  erased.push_back(range);
  rows.erase(rows.lower_bound(range.first), rows.upper_bound(range.last));
}

void ChangedHistory::apply_to(std::vector<HistoryRow>& rows, Shelf shelf, Numbers range) const {
  const std::lock_guard lock(mutex_);
  const auto found = shelves_.find(shelf);
  if (found == shelves_.end()) return;
  const Changes& changes = found->second;
  std::erase_if(rows, [&](const HistoryRow& row) {
    return changes.rows.contains(row.number) || changes.erases(row.number);
  });
  for (auto at = changes.rows.lower_bound(range.first);
       at != changes.rows.end() && at->first <= range.last; ++at) {
    rows.push_back({at->first, file_.read(at->second)});
  }
  std::ranges::sort(rows, {}, &HistoryRow::number);
}

std::optional<std::uint64_t> ChangedHistory::last_on(Shelf shelf, std::uint64_t stored) const {
  const std::lock_guard lock(mutex_);
  const auto found = shelves_.find(shelf);
  if (found == shelves_.end()) return stored;
  const Changes& changes = found->second;
  const std::uint64_t own = changes.rows.empty() ? 0 : changes.rows.rbegin()->first;
  if (own < stored && changes.erases(stored)) return std::nullopt;
  return std::max(own, stored);
}

std::vector<Shelf> ChangedHistory::shelves() const {
  const std::lock_guard lock(mutex_);
  std::vector<Shelf> all;
  all.reserve(shelves_.size());
  for (const auto& [shelf, changes] : shelves_) all.push_back(shelf);
  return all;
}

void ChangedHistory::write_into(Transaction& store, const DatasetInfo& dataset) const {
  const std::lock_guard lock(mutex_);
  for (const auto& [shelf, changes] : shelves_) {
    for (const Numbers range : changes.erased) store.erase_history(dataset, shelf, range);
    for (const auto& [number, place] : changes.rows)
      store.put_history(dataset, shelf, {number, file_.read(place)});
  }
}

}  // namespace terrace::inline store
