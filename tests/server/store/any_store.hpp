#pragma once

#include <gtest/gtest.h>

#include "terrace/store/store.hpp"
#include "terrace/testing/files.hpp"

namespace terrace::testing {

// An empty store: in the database that TERRACE_TEST_POSTGRES names, or else in an SQLite file.
class AnyStore : public ::testing::Test {
 protected:
  AnyStore();

  // Changes the tables behind the store's back.
  void tamper(const std::string& sql) const;
  [[nodiscard]] bool on_postgres() const { return is_database_url(location); }

  TempFolder folder;
  std::string location;
  std::unique_ptr<Store> store;
};

// A made-up dataset with every fact set, whose blobs depend on its revision.
DatasetInfo sample_dataset(std::uint64_t revision, const std::string& name = "site");
void write_sample(Transaction& transaction, const DatasetInfo& dataset);
void commit_sample(Store& store, const DatasetInfo& dataset);
// The revision of "site", or 0 if there is none. Fails the test unless all of it is of that one.
std::uint64_t whole_revision(Snapshot& snapshot);

}  // namespace terrace::testing
