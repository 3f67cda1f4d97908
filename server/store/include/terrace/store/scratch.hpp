#pragma once

// Writes that never reach the store: for trying an import, and for an earlier revision's tiles.

#include <functional>
#include <map>
#include <mutex>

#include "terrace/base/spill_file.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline store {

// The parts of one dataset that differ from a snapshot's. Their bytes wait in a temporary file.
// Threads may share one.
class ChangedParts {
 public:
  ChangedParts();

  // With no bytes, the part is gone.
  void set(PartKey key, std::uint64_t revision, std::optional<ByteView> bytes);
  // False if the part is as it was.
  bool get(PartKey key, std::optional<StoredPart>& part) const;
  void apply_to(std::vector<PartKey>& keys) const;
  // Makes the same changes in a store. No thread may set a part meanwhile.
  void write_into(Transaction& store, DatasetInfo dataset) const;
  // Random, and never 0.
  [[nodiscard]] std::uint64_t identity() const { return identity_; }

 private:
  struct Place {
    SpillFile::Place bytes;
    std::uint64_t revision = 0;
  };

  std::uint64_t identity_;
  mutable std::mutex mutex_;
  std::map<PartKey, std::optional<Place>> places_;
  SpillFile file_;
};

// A snapshot with one dataset's parts changed. All other writes are dropped.
class Scratch : public Transaction {
 public:
  // Gives the snapshot for one question. With none, the store is empty.
  using Reading = std::function<std::shared_ptr<Snapshot>()>;

  Scratch(Reading real, std::shared_ptr<ChangedParts> changed)
      : real_(std::move(real)), changed_(std::move(changed)) {}
  // `real` may be null, and must outlive this.
  Scratch(Snapshot* real, std::shared_ptr<ChangedParts> changed)
      : Scratch([real] { return std::shared_ptr<Snapshot>(std::shared_ptr<void>(), real); },
                std::move(changed)) {}

  std::optional<StoredPart> read(const DatasetInfo& dataset, StoredKey key, TilePart part) override;
  std::vector<PartKey> parts(const DatasetInfo& dataset) override;
  void write(const DatasetInfo& dataset, StoredKey key, TilePart part, ByteView bytes) override;
  void erase(const DatasetInfo& dataset, StoredKey key, TilePart part) override;
  [[nodiscard]] std::uint64_t variant() const override { return changed_->identity(); }

  std::vector<DatasetHead> heads() override { return ask(&Snapshot::heads); }
  std::optional<DatasetInfo> find(std::string_view name) override {
    return ask(&Snapshot::find, name);
  }
  std::optional<std::uint64_t> revision_of(const DatasetInfo& dataset,
                                           std::string_view edit_id) override {
    return ask(&Snapshot::revision_of, dataset, edit_id);
  }
  std::vector<AppliedEdit> edits(const DatasetInfo& dataset) override {
    return ask(&Snapshot::edits, dataset);
  }
  std::vector<Grant> grants() override { return ask(&Snapshot::grants); }
  std::vector<std::string> structural_faults() override {
    return ask(&Snapshot::structural_faults);
  }
  std::vector<HistoryRow> history(const DatasetInfo& dataset, Shelf shelf, Numbers range) override {
    return ask(&Snapshot::history, dataset, shelf, range);
  }
  std::uint64_t last_in_history(const DatasetInfo& dataset, Shelf shelf) override {
    return ask(&Snapshot::last_in_history, dataset, shelf);
  }
  std::vector<Shelf> shelves(const DatasetInfo& dataset) override {
    return ask(&Snapshot::shelves, dataset);
  }

  void put(const DatasetInfo& /*dataset*/, std::string_view /*edit_id*/) override {}
  void put_history(const DatasetInfo& /*dataset*/, Shelf /*shelf*/,
                   const HistoryRow& /*row*/) override {}
  void erase_history(const DatasetInfo& /*dataset*/, Shelf /*shelf*/, Numbers /*range*/) override {}
  void rename(const DatasetInfo& /*dataset*/, const std::string& /*name*/) override {}
  void remove(std::uint64_t /*identity*/) override {}
  void release_free_space() override {}
  void add_grant(const Grant& /*grant*/) override {}
  bool remove_grant(std::string_view /*id*/) override { return false; }
  void commit() override {}

 protected:
  [[nodiscard]] const ChangedParts& changed_parts() const { return *changed_; }

 private:
  template <class Result, class... Parameters, class... Arguments>
  Result ask(Result (Snapshot::*question)(Parameters...), const Arguments&... arguments) {
    const std::shared_ptr<Snapshot> real = real_();
    return real ? (*real.*question)(arguments...) : Result();
  }

  Reading real_;
  std::shared_ptr<ChangedParts> changed_;
};

}  // namespace terrace::inline store
