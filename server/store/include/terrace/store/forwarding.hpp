#pragma once

// Bases for a snapshot or a transaction that shows another's tiles differently.

#include "terrace/store/store.hpp"

namespace terrace {

template <class Interface>
class Forwarding : public Interface {
 public:
  explicit Forwarding(Interface& real) : real_(real) {}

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
  std::vector<Grant> grants() override { return real_.grants(); }
  std::vector<std::string> structural_faults() override { return real_.structural_faults(); }

 protected:
  [[nodiscard]] Interface& real() const { return real_; }

 private:
  Interface& real_;
};

class ForwardingTransaction : public Forwarding<Transaction> {
 public:
  using Forwarding::Forwarding;

  void put(const DatasetInfo& dataset, std::string_view edit_id) override {
    real().put(dataset, edit_id);
  }
  void remove(std::uint64_t identity) override { real().remove(identity); }
  void add_grant(const Grant& grant) override { real().add_grant(grant); }
  bool remove_grant(std::string_view id) override { return real().remove_grant(id); }
  void commit() override { real().commit(); }
};

}  // namespace terrace
