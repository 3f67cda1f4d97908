#include "terrace/store/long_write.hpp"

#include <algorithm>
#include <utility>

#include "changed_history.hpp"
#include "terrace/store/scratch.hpp"

namespace terrace::inline store {
namespace {

// The claim keeps the dataset still, so each read has a snapshot of its own. One long snapshot
// would make the store's log grow with every edit to another dataset.
class LongWrite final : public Transaction {
 public:
  LongWrite(Store& store, std::string name)
      : store_(store),
        name_(std::move(name)),
        claim_(store.claim(name_)),
        before_(store.snapshot()->find(name_)) {}

  std::vector<DatasetHead> heads() override { return store_.snapshot()->heads(); }
  std::vector<Grant> grants() override { return store_.snapshot()->grants(); }
  std::vector<std::string> structural_faults() override {
    return store_.snapshot()->structural_faults();
  }
  [[nodiscard]] std::uint64_t variant() const override { return parts_.identity(); }

  std::optional<DatasetInfo> find(std::string_view name) override {
    if (name != name_) return store_.snapshot()->find(name);
    return after_ ? after_ : before_;
  }

  std::optional<StoredPart> read(const DatasetInfo& dataset, StoredKey key,
                                 TilePart part) override {
    std::optional<StoredPart> found;
    return parts_.get({key, part}, found) ? found : stored(&Snapshot::read, dataset, key, part);
  }

  std::vector<PartKey> parts(const DatasetInfo& dataset) override {
    std::vector<PartKey> keys = stored(&Snapshot::parts, dataset);
    parts_.apply_to(keys);
    return keys;
  }

  std::optional<std::uint64_t> revision_of(const DatasetInfo& dataset,
                                           std::string_view edit_id) override {
    return stored(&Snapshot::revision_of, dataset, edit_id);
  }

  std::vector<AppliedEdit> edits(const DatasetInfo& dataset) override {
    return stored(&Snapshot::edits, dataset);
  }

  std::vector<HistoryRow> history(const DatasetInfo& dataset, Shelf shelf, Numbers range) override {
    std::vector<HistoryRow> rows = stored(&Snapshot::history, dataset, shelf, range);
    history_.apply_to(rows, shelf, range);
    return rows;
  }

  std::uint64_t last_in_history(const DatasetInfo& dataset, Shelf shelf) override {
    const auto last = history_.last_on(shelf, stored(&Snapshot::last_in_history, dataset, shelf));
    if (last) return *last;
    const std::vector<HistoryRow> rows = history(dataset, shelf, {});
    return rows.empty() ? 0 : rows.back().number;
  }

  std::vector<Shelf> shelves(const DatasetInfo& dataset) override {
    const std::vector<Shelf> changed = history_.shelves();
    std::vector<Shelf> all = stored(&Snapshot::shelves, dataset);
    std::erase_if(all, [&](Shelf shelf) { return std::ranges::binary_search(changed, shelf); });
    std::ranges::copy_if(changed, std::back_inserter(all),
                         [&](Shelf shelf) { return !history(dataset, shelf, {}).empty(); });
    std::ranges::sort(all);
    return all;
  }

  void write(const DatasetInfo& dataset, StoredKey key, TilePart part, ByteView bytes) override {
    parts_.set({key, part}, dataset.revision, bytes);
  }
  void erase(const DatasetInfo& dataset, StoredKey key, TilePart part) override {
    parts_.set({key, part}, dataset.revision, std::nullopt);
  }
  void put_history(const DatasetInfo& /*dataset*/, Shelf shelf, const HistoryRow& row) override {
    history_.put(shelf, row);
  }
  void erase_history(const DatasetInfo& /*dataset*/, Shelf shelf, Numbers range) override {
    history_.erase(shelf, range);
  }
  void put(const DatasetInfo& dataset, std::string_view edit_id) override {
    if (dataset.name != name_ || !edit_id.empty()) refuse();
    after_ = dataset;
  }
  void release_free_space() override { releases_space_ = true; }

  void rename(const DatasetInfo& /*dataset*/, const std::string& /*name*/) override { refuse(); }
  void remove(std::uint64_t /*identity*/) override { refuse(); }
  void add_grant(const Grant& /*grant*/) override { refuse(); }
  bool remove_grant(std::string_view /*id*/) override { refuse(); }

  void commit() override {
    std::optional<DatasetInfo> dataset = find(name_);
    if (!dataset) return;
    const auto real = store_.begin_within(limits::kCommitWait);
    std::optional<DatasetInfo> present = real->find(name_);
    // Renaming or removing another dataset changes this without a claim.
    if (present && before_) dataset->fallback = std::exchange(present->fallback, before_->fallback);
    if (present != before_) {
      throw Error(
          Fault::kConflict,
          in_quotes(name_) + " was changed meanwhile, so nothing was written; run it again");
    }
    history_.write_into(*real, *dataset);
    parts_.write_into(*real, *dataset);
    real->put(*dataset, "");
    if (releases_space_) real->release_free_space();
    real->commit();
    claim_.reset();
  }

 private:
  [[noreturn]] static void refuse() {
    throw Error(Fault::kInternal, "a long write strayed from its dataset; please report this");
  }

  template <class Result, class... Parameters, class... Arguments>
  Result stored(Result (Snapshot::*question)(Parameters...), const Arguments&... arguments) {
    return before_ ? (*store_.snapshot().*question)(arguments...) : Result();
  }

  Store& store_;
  std::string name_;
  std::unique_ptr<Claim> claim_;
  std::optional<DatasetInfo> before_;
  std::optional<DatasetInfo> after_;
  ChangedParts parts_;
  ChangedHistory history_;
  bool releases_space_ = false;
};

}  // namespace

std::unique_ptr<Transaction> begin_long_write(Store& store, const std::string& name) {
  return std::make_unique<LongWrite>(store, name);
}

}  // namespace terrace::inline store
