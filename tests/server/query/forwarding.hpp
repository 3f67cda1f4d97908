#pragma once

// A base for a snapshot that shows another's tiles differently.

#include "terrace/store/store.hpp"

namespace terrace {

class Forwarding : public Snapshot {
 public:
  explicit Forwarding(Snapshot& real) : real_(real) {}

  std::vector<DatasetHead> heads() override { return real_.heads(); }
  std::optional<DatasetInfo> find(std::string_view name) override { return real_.find(name); }
  std::optional<std::uint64_t> revision_of(const DatasetInfo& dataset,
                                           std::string_view edit_id) override {
    return real_.revision_of(dataset, edit_id);
  }
  std::vector<PartKey> parts(const DatasetInfo& dataset) override { return real_.parts(dataset); }
  std::vector<AppliedEdit> edits(const DatasetInfo& dataset) override {
    return real_.edits(dataset);
  }
  std::vector<HistoryRow> history(const DatasetInfo& dataset, Shelf shelf, Numbers range) override {
    return real_.history(dataset, shelf, range);
  }
  std::uint64_t last_in_history(const DatasetInfo& dataset, Shelf shelf) override {
    return real_.last_in_history(dataset, shelf);
  }
  std::vector<Shelf> shelves(const DatasetInfo& dataset) override { return real_.shelves(dataset); }
  std::vector<Grant> grants() override { return real_.grants(); }
  std::vector<std::string> structural_faults() override { return real_.structural_faults(); }

 protected:
  [[nodiscard]] Snapshot& real() const { return real_; }

 private:
  Snapshot& real_;
};

}  // namespace terrace
