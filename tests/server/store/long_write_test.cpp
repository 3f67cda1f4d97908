#include "terrace/store/long_write.hpp"

#include <random>
#include <sstream>

#include "any_store.hpp"

namespace terrace::testing {
namespace {

// All that can be read of a dataset's tiles and history.
std::string account_of(Snapshot& store, const DatasetInfo& dataset) {
  std::ostringstream text;
  for (const auto [key, part] : store.parts(dataset)) {
    const StoredPart stored = store.require(dataset, key, part);
    text << to_string(key) << ' ' << stored.revision << ' ' << checksum(stored.bytes) << '\n';
  }
  for (const Shelf shelf : store.shelves(dataset)) {
    text << to_string(shelf.tile) << " ends at " << store.last_in_history(dataset, shelf) << '\n';
    for (const Numbers range : {Numbers(), Numbers{3, 6}}) {
      for (const HistoryRow& row : store.history(dataset, shelf, range))
        text << row.number << ' ' << checksum(row.bytes) << '\n';
    }
  }
  return text.str();
}

// Returns its account after each change.
std::string change_at_random(Transaction& store, const DatasetInfo& dataset, unsigned seed) {
  std::mt19937 random(seed);
  std::string accounts;
  for (int step = 0; step < 12; ++step) {
    const StoredKey key{9, static_cast<int>(random() % 2), static_cast<int>(random() % 2)};
    const Shelf shelf{ShelfKind::kSteps, key};
    const std::uint64_t number = 1 + random() % 8;
    const Bytes bytes(random() % 3, static_cast<std::uint8_t>(random()));
    const auto choice = random() % 6;
    if (choice == 0) store.write(dataset, key, TilePart::kMesh, bytes);
    if (choice == 1) store.erase(dataset, key, TilePart::kMesh);
    if (choice == 2) store.erase_history(dataset, shelf, {number, number + random() % 6});
    if (choice > 2) store.put_history(dataset, shelf, {number, bytes});
    accounts += account_of(store, dataset);
  }
  store.put(dataset, "");
  return accounts;
}

TEST_F(AnyStore, ALongWriteReadsAndEndsAsAPlainTransactionDoes) {
  for (unsigned revision = 1; revision <= 25; ++revision) {
    const DatasetInfo dataset = sample_dataset(revision);
    const std::string before = account_of(*store->snapshot(), dataset);
    auto plain = store->begin();
    const std::string expected = change_at_random(*plain, dataset, revision);
    const std::string after = account_of(*plain, dataset);
    plain.reset();

    const auto staged = begin_long_write(*store, dataset.name);
    ASSERT_EQ(change_at_random(*staged, dataset, revision), expected);
    ASSERT_EQ(account_of(*store->snapshot(), dataset), before);
    EXPECT_TRUE(store->begin()->is_claimed(dataset.name));
    EXPECT_FALSE(store->begin()->is_claimed("other"));
    staged->commit();
    ASSERT_EQ(account_of(*store->snapshot(), dataset), after);
  }
}

TEST_F(AnyStore, ALongWriteGivesWayToAWriterThatIgnoredItsClaim) {
  commit_sample(*store, sample_dataset(1));
  const auto staged = begin_long_write(*store, "site");
  change_at_random(*staged, sample_dataset(2), 1);
  commit_sample(*store, sample_dataset(2));
  EXPECT_THROW(staged->commit(), Error);
  EXPECT_EQ(whole_revision(*store->snapshot()), 2U);
}

}  // namespace
}  // namespace terrace::testing
