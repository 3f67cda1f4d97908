#include "terrace/store/backup.hpp"

#include <filesystem>

#include "store_files.hpp"
#include "terrace/core/error.hpp"
#include "terrace/files/pending_file.hpp"

namespace terrace::inline store {
namespace {

using Progress = std::function<void(double)>;

void copy_dataset(Snapshot& source, Transaction& copy, const DatasetInfo& dataset,
                  BackupTotals& totals, const Progress& progress) {
  DatasetInfo earlier = dataset;
  const std::vector<PartKey> parts = source.parts(dataset);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto [key, part] = parts[i];
    const StoredPart stored = source.require(dataset, key, part);
    earlier.revision = stored.revision;
    copy.write(earlier, key, part, stored.bytes);
    totals.tiles += part == TilePart::kSummary ? 1 : 0;
    totals.bytes += stored.bytes.size();
    progress(static_cast<double>(i) / static_cast<double>(parts.size()));
  }
  for (const Shelf shelf : source.shelves(dataset)) {
    for (const HistoryRow& row : source.history(dataset, shelf, {})) {
      copy.put_history(dataset, shelf, row);
      totals.bytes += row.bytes.size();
    }
  }
  for (const AppliedEdit& edit : source.edits(dataset)) {
    earlier.revision = edit.revision;
    copy.put(earlier, edit.id);
  }
  copy.put(dataset, "");
}

BackupTotals copy_datasets(Snapshot& source, Transaction& copy, const Progress& progress) {
  const std::vector<DatasetHead> heads = source.heads();
  BackupTotals totals;
  for (const DatasetHead& head : heads) {
    copy_dataset(source, copy, source.require(head.name), totals, [&](double share) {
      progress((static_cast<double>(totals.datasets) + share) / static_cast<double>(heads.size()));
    });
    ++totals.datasets;
  }
  return totals;
}

bool holds_anything(Snapshot& store) {
  return !store.heads().empty() || !store.grants().empty();
}

BackupTotals copy_store(Snapshot& source, const std::string& target, const Progress& progress) {
  const auto store = open_store(target);
  const auto copy = store->begin();
  if (holds_anything(*copy)) {
    throw Error(Fault::kConflict,
                "the target already holds a store; name a new file or an empty database");
  }
  const BackupTotals totals = copy_datasets(source, *copy, progress);
  for (const Grant& grant : source.grants()) copy->add_grant(grant);
  copy->commit();
  return totals;
}

// Until the copy is whole, nothing has the name that would pass it off as one. Then `make_room`
// is called, and the copy takes the name.
BackupTotals copy_to_file(Snapshot& source, const std::string& target, const Progress& progress,
                          const std::function<void()>& make_room) {
  PendingFile pending(target);
  std::error_code ignored;
  try {
    const BackupTotals totals = copy_store(source, pending.path(), progress);
    // Closing a store folds its log into it, unless the disk is full.
    if (std::filesystem::exists(pending.path() + "-wal", ignored)) {
      throw Error(Fault::kUnavailable,
                  "cannot finish " + in_quotes(target) +
                      "; check that its disk is sound and has room for twice the store");
    }
    make_room();
    // A log that an earlier store of this name left behind would be replayed into the copy.
    for (const char* suffix : {"-wal", "-shm"}) std::filesystem::remove(target + suffix, ignored);
    pending.commit_durably();
    return totals;
  } catch (...) {
    for (const char* suffix : {"-wal", "-shm", "-journal"})
      std::filesystem::remove(pending.path() + suffix, ignored);
    throw;
  }
}

bool is_damaged_file(const std::string& location) {
  if (location.find("://") != std::string::npos) return false;
  try {
    return !open_store(location, Opening::kAsItIs)->snapshot()->structural_faults().empty();
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged && error.fault() != Fault::kBadRequest) throw;
    return true;
  }
}

// Returns the store's new name.
std::string set_aside(const std::string& path) {
  std::string name = path + ".damaged";
  for (int number = 2; store_exists(name); ++number)
    name = path + ".damaged" + std::to_string(number);
  for (const char* suffix : kSqliteSuffixes) {
    if (store_exists(path + suffix)) std::filesystem::rename(path + suffix, name + suffix);
  }
  return name;
}

}  // namespace

BackupTotals back_up(Snapshot& source, const std::string& target, const Progress& progress) {
  if (target.empty() || target.find("://") != std::string::npos || store_exists(target))
    return copy_store(source, target, progress);
  return copy_to_file(source, target, progress, [] {});
}

Restored restore_store(Snapshot& backup, const std::string& target, bool replace,
                       const Progress& progress) {
  if (!store_exists(target)) return {back_up(backup, target, progress)};
  const auto check_allowed = [&](const std::string& what) {
    if (replace) return;
    throw Error(Fault::kConflict,
                "the target " + what + "; check that the backup comes first, and add --replace");
  };
  Restored restored;
  if (is_damaged_file(target)) {
    check_allowed("is damaged, or is no store");
    const std::string file = std::filesystem::weakly_canonical(target);
    restored.totals =
        copy_to_file(backup, file, progress, [&] { restored.set_aside = set_aside(file); });
    return restored;
  }
  const auto store = open_store(target);
  const auto copy = store->begin();
  // A token that was revoked after the backup must not come back.
  restored.kept_tokens = holds_anything(*copy);
  if (restored.kept_tokens) check_allowed("holds a store, whose datasets would be lost");
  for (const DatasetHead& head : copy->heads()) copy->remove(head.identity);
  restored.totals = copy_datasets(backup, *copy, progress);
  for (const Grant& grant : restored.kept_tokens ? std::vector<Grant>() : backup.grants())
    copy->add_grant(grant);
  copy->commit();
  return restored;
}

}  // namespace terrace::inline store
