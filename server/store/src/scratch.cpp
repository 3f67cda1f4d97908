#include "terrace/store/scratch.hpp"

#include <random>

namespace terrace::inline store {

ChangedParts::ChangedParts() {
  std::random_device random;
  identity_ = std::uint64_t{random()} << 32 | random() | 1;
}

void ChangedParts::set(PartKey key, std::uint64_t revision, std::optional<ByteView> bytes) {
  std::optional<Place> place;
  if (bytes) place = {file_.append(std::as_bytes(*bytes)), revision};
  const std::lock_guard lock(mutex_);
  places_[key] = place;
}

bool ChangedParts::get(PartKey key, std::optional<StoredPart>& part) const {
  std::unique_lock lock(mutex_);
  const auto found = places_.find(key);
  if (found == places_.end()) return false;
  const std::optional<Place> place = found->second;
  lock.unlock();
  part.reset();
  if (place) part = {file_.read(place->bytes), place->revision};
  return true;
}

void ChangedParts::apply_to(std::vector<PartKey>& keys) const {
  const std::lock_guard lock(mutex_);
  std::erase_if(keys, [&](PartKey key) { return places_.contains(key); });
  for (const auto& [key, place] : places_) {
    if (place) keys.push_back(key);
  }
  std::ranges::sort(keys);
}

void ChangedParts::write_into(Transaction& store, DatasetInfo dataset) const {
  for (const auto& [key, place] : places_) {
    std::optional<StoredPart> part;
    get(key, part);
    if (part) {
      dataset.revision = part->revision;
      store.write(dataset, key.tile, key.part, part->bytes);
    } else {
      store.erase(dataset, key.tile, key.part);
    }
  }
}

std::optional<StoredPart> Scratch::read(const DatasetInfo& dataset, StoredKey key, TilePart part) {
  std::optional<StoredPart> found;
  return changed_->get({key, part}, found) ? found : ask(&Snapshot::read, dataset, key, part);
}

std::vector<PartKey> Scratch::parts(const DatasetInfo& dataset) {
  std::vector<PartKey> keys = ask(&Snapshot::parts, dataset);
  changed_->apply_to(keys);
  return keys;
}

void Scratch::write(const DatasetInfo& dataset, StoredKey key, TilePart part, ByteView bytes) {
  changed_->set({key, part}, dataset.revision, bytes);
}

void Scratch::erase(const DatasetInfo& dataset, StoredKey key, TilePart part) {
  changed_->set({key, part}, dataset.revision, std::nullopt);
}

}  // namespace terrace::inline store
