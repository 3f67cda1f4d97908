#include "terrace/store/long_write.hpp"

#include <algorithm>
#include <utility>

#include "changed_history.hpp"
#include "terrace/store/scratch.hpp"

namespace terrace::inline store {
namespace {

// The claim keeps the dataset still, so each read has a snapshot of its own. One long snapshot
// would make the store's log grow with every edit to another dataset.
class LongWrite final : public Scratch {
 public:
  LongWrite(Store& store, std::string name)
      : Scratch([&store] { return store.snapshot(); }, std::make_shared<ChangedParts>()),
        store_(store),
        name_(std::move(name)),
        claim_(store.claim(name_)),
        before_(store.snapshot()->find(name_)) {}

  std::optional<DatasetInfo> find(std::string_view name) override {
    if (name != name_) return Scratch::find(name);
    return after_ ? after_ : before_;
  }

  std::vector<HistoryRow> history(const DatasetInfo& dataset, Shelf shelf, Numbers range) override {
    std::vector<HistoryRow> rows = Scratch::history(dataset, shelf, range);
    history_.apply_to(rows, shelf, range);
    return rows;
  }

  std::uint64_t last_in_history(const DatasetInfo& dataset, Shelf shelf) override {
    const auto last = history_.last_on(shelf, Scratch::last_in_history(dataset, shelf));
    if (last) return *last;
    const std::vector<HistoryRow> rows = history(dataset, shelf, {});
    return rows.empty() ? 0 : rows.back().number;
  }

  std::vector<Shelf> shelves(const DatasetInfo& dataset) override {
    const std::vector<Shelf> changed = history_.shelves();
    std::vector<Shelf> all = Scratch::shelves(dataset);
    std::erase_if(all, [&](Shelf shelf) { return std::ranges::binary_search(changed, shelf); });
    std::ranges::copy_if(changed, std::back_inserter(all),
                         [&](Shelf shelf) { return !history(dataset, shelf, {}).empty(); });
    std::ranges::sort(all);
    return all;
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
    changed_parts().write_into(*real, *dataset);
    real->put(*dataset, "");
    if (releases_space_) real->release_free_space();
    real->commit();
    claim_.reset();
  }

 private:
  [[noreturn]] static void refuse() {
    throw Error(Fault::kInternal, "a long write strayed from its dataset; please report this");
  }

  Store& store_;
  std::string name_;
  std::unique_ptr<Claim> claim_;
  std::optional<DatasetInfo> before_;
  std::optional<DatasetInfo> after_;
  ChangedHistory history_;
  bool releases_space_ = false;
};

}  // namespace

std::unique_ptr<Transaction> begin_long_write(Store& store, const std::string& name) {
  return std::make_unique<LongWrite>(store, name);
}

}  // namespace terrace::inline store
