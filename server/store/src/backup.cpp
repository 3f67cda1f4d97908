#include "terrace/store/backup.hpp"

#include <filesystem>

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

BackupTotals copy_store(Snapshot& source, const std::string& target, const Progress& progress) {
  const std::vector<DatasetInfo> datasets = source.datasets();
  const auto store = open_store(target);
  const auto copy = store->begin();
  if (!copy->heads().empty() || !copy->grants().empty()) {
    throw Error(Fault::kConflict,
                "the target already holds a store; name a new file or an empty database");
  }
  BackupTotals totals;
  for (const DatasetInfo& dataset : datasets) {
    copy_dataset(source, *copy, dataset, totals, [&](double share) {
      progress((static_cast<double>(totals.datasets) + share) /
               static_cast<double>(datasets.size()));
    });
    ++totals.datasets;
  }
  for (const Grant& grant : source.grants()) copy->add_grant(grant);
  copy->commit();
  return totals;
}

}  // namespace

BackupTotals back_up(Snapshot& source, const std::string& target, const Progress& progress) {
  if (target.empty() || target.find("://") != std::string::npos || store_exists(target))
    return copy_store(source, target, progress);
  // Until it is whole, nothing has the name that would pass it off as a backup.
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
    // A log that an earlier store of this name left behind would be replayed into the copy.
    std::filesystem::remove(target + "-wal", ignored);
    pending.commit_durably();
    return totals;
  } catch (...) {
    for (const char* suffix : {"-wal", "-shm", "-journal"})
      std::filesystem::remove(pending.path() + suffix, ignored);
    throw;
  }
}

}  // namespace terrace::inline store
