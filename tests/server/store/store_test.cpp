#include <fstream>
#include <thread>

#include "any_store.hpp"
#include "terrace/store/backup.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace::testing {
namespace {

TEST_F(AnyStore, KeepsEveryFactAndBlobAcrossReopening) {
  commit_sample(*store, sample_dataset(1));
  commit_sample(*store, sample_dataset(2));
  commit_sample(*store, sample_dataset(1, "Zulu"));
  store = open_store(location);
  const auto snapshot = store->snapshot();
  EXPECT_EQ(whole_revision(*snapshot), 2U);
  EXPECT_EQ(snapshot->list().datasets, (std::vector{sample_dataset(1, "Zulu"), sample_dataset(2)}));
  EXPECT_EQ(snapshot->revision_of(sample_dataset(2), "edit 1"), 1U);
  EXPECT_EQ(snapshot->revision_of(sample_dataset(2), "edit 3"), std::nullopt);
  EXPECT_TRUE(std::ranges::is_sorted(snapshot->parts(sample_dataset(2))));
}

TEST_F(AnyStore, TellsAnEmptyBlobFromAMissingOne) {
  const auto transaction = store->begin();
  transaction->write(sample_dataset(1), {}, TilePart::kMask, {});
  EXPECT_EQ(transaction->require(sample_dataset(1), {}, TilePart::kMask).bytes, Bytes());
  EXPECT_FALSE(transaction->read(sample_dataset(1), {}, TilePart::kMesh));
}

TEST_F(AnyStore, FindsNothingUnderAnOddName) {
  commit_sample(*store, sample_dataset(1));
  const auto transaction = store->begin();
  for (const std::string& name : {std::string("site\0x", 6), {"\xff"}, {"' OR ''='"}, {"SITE"}}) {
    EXPECT_FALSE(transaction->find(name));
    EXPECT_FALSE(transaction->remove_grant(name));
  }
}

TEST_F(AnyStore, ShowsAWriteOnlyToLaterSnapshotsAndOnlyOnceCommitted) {
  commit_sample(*store, sample_dataset(1));
  write_sample(*store->begin(), sample_dataset(2));
  const auto transaction = store->begin();
  write_sample(*transaction, sample_dataset(2));
  EXPECT_EQ(whole_revision(*transaction), 2U);
  const auto before = store->snapshot();
  EXPECT_EQ(whole_revision(*before), 1U);
  transaction->commit();
  EXPECT_EQ(whole_revision(*before), 1U);
  EXPECT_EQ(whole_revision(*store->snapshot()), 2U);
}

TEST_F(AnyStore, RemovesOneDatasetWithAllThatIsIts) {
  const DatasetInfo other = sample_dataset(1, "other");
  commit_sample(*store, sample_dataset(1));
  commit_sample(*store, other);
  const auto transaction = store->begin();
  transaction->remove(other.identity);
  transaction->commit();
  const auto snapshot = store->snapshot();
  EXPECT_EQ(whole_revision(*snapshot), 1U);
  EXPECT_TRUE(fails_with(Fault::kNotFound, "'other'", [&] { snapshot->require("other"); }));
  EXPECT_TRUE(snapshot->parts(other).empty() && snapshot->edits(other).empty());
}

TEST_F(AnyStore, KeepsGrantsInTheOrderGiven) {
  const std::vector<Grant> grants{
      {"z", Scope::kWrite, "", {0, 1}}, {"m", Scope::kRead, "site", {2}}, {"a", {}, "", {3}}};
  const auto transaction = store->begin();
  for (const Grant& grant : grants) transaction->add_grant(grant);
  EXPECT_EQ(transaction->grants(), grants);
  EXPECT_TRUE(transaction->remove_grant("m"));
  EXPECT_FALSE(transaction->remove_grant("m"));
  transaction->commit();
  EXPECT_EQ(store->snapshot()->grants(), (std::vector{grants[0], grants[2]}));
}

TEST_F(AnyStore, LetsWritersOfSeveralServersTakeTurns) {
  std::vector<std::jthread> writers(4);
  for (std::jthread& writer : writers) {
    writer = std::jthread([&] {
      const auto own = open_store(location);
      for (int i = 0; i < 5; ++i) {
        const auto transaction = own->begin();
        write_sample(*transaction, sample_dataset(whole_revision(*transaction) + 1));
        transaction->commit();
      }
    });
  }
  writers.clear();
  EXPECT_EQ(whole_revision(*store->snapshot()), 20U);
}

TEST_F(AnyStore, ServesMoreReadersThanItHasConnections) {
  commit_sample(*store, sample_dataset(1));
  std::vector<std::jthread> readers(48);
  for (std::jthread& reader : readers) {
    reader = std::jthread([&] {
      const auto snapshot = store->snapshot();
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      EXPECT_EQ(whole_revision(*snapshot), 1U);
    });
  }
}

TEST_F(AnyStore, ChangesItsStampAtEachCommit) {
  const auto feed = store->follow();
  auto stamp = feed->stamp();
  whole_revision(*store->snapshot());
  EXPECT_TRUE(stamp && feed->stamp() == stamp);
  for (int revision = 1; revision < 6; ++revision) {
    commit_sample(*open_store(location), sample_dataset(revision));
    // Well within the time after which a stamp is renewed without news.
    if (on_postgres()) feed->wait(std::chrono::seconds(1));
    EXPECT_NE(std::exchange(stamp, feed->stamp()), feed->stamp());
  }
  commit_sample(*store, sample_dataset(6));
  EXPECT_NE(feed->stamp(), stamp);
}

TEST_F(AnyStore, RefusesADamagedOrMisplacedBlob) {
  const DatasetInfo dataset = sample_dataset(1);
  commit_sample(*store, dataset);
  const std::vector<DatasetHead> heads = store->snapshot()->heads();
  ASSERT_EQ(heads,
            (std::vector<DatasetHead>{{"site", dataset.identity, 1, heads.at(0).record_checksum}}));
  tamper("UPDATE tiles SET bytes = substr(bytes, 2) WHERE x = -3");
  tamper("UPDATE tiles SET x = 50 WHERE x = -1");
  tamper("UPDATE datasets SET record = substr(record, 1, 40)");
  const auto snapshot = store->snapshot();
  for (const StoredKey key : {StoredKey{0, -3, 0}, StoredKey{0, 50, -2}}) {
    EXPECT_TRUE(fails_with(Fault::kDamaged, to_string(key),
                           [&] { snapshot->read(dataset, key, TilePart::kMesh); }));
  }
  EXPECT_TRUE(fails_with(Fault::kDamaged, "record of 'site'", [&] { snapshot->find("site"); }));
  EXPECT_EQ(snapshot->heads(), heads);
}

TEST_F(AnyStore, RefusesANewerVersionUntouched) {
  commit_sample(*store, sample_dataset(1));
  store.reset();
  const std::string set = on_postgres() ? "UPDATE format SET version = " : "PRAGMA user_version = ";
  tamper(set + "3");
  const auto file = [&] {
    return std::string(std::istreambuf_iterator(std::ifstream(location).rdbuf()), {});
  };
  const std::string before = file();
  EXPECT_TRUE(fails_with(Fault::kUnsupported, "upgrade", [&] { open_store(location); }));
  EXPECT_EQ(file(), before);
  tamper(set + "2");
  EXPECT_EQ(whole_revision(*open_store(location)->snapshot()), 1U);
}

TEST_F(AnyStore, BacksUpToAFileAndIsRestoredFromIt) {
  const Grant grant{"a", Scope::kWrite, "site", {7}};
  commit_sample(*store, sample_dataset(1));
  commit_sample(*store, sample_dataset(2));
  const std::string copy = folder / "copy.db";
  {
    const auto transaction = store->begin();
    transaction->add_grant(grant);
    transaction->commit();
  }
  // Edits go on meanwhile.
  std::uint64_t revision = 2;
  const auto edit = [&](double /*share*/) { commit_sample(*store, sample_dataset(++revision)); };
  EXPECT_EQ(back_up(*store->snapshot(), copy, edit).datasets, 1U);
  const auto restore = [&] { back_up(*open_store(copy)->snapshot(), location); };
  EXPECT_TRUE(fails_with(Fault::kConflict, "already holds", restore));
  EXPECT_EQ(whole_revision(*store->snapshot()), revision);
  tamper("DELETE FROM datasets; DELETE FROM tiles; DELETE FROM edits; DELETE FROM tokens");
  restore();
  EXPECT_EQ(whole_revision(*store->snapshot()), 2U);
  EXPECT_EQ(store->snapshot()->grants(), std::vector{grant});
}

TEST_F(AnyStore, LeavesNoBackupOfDamage) {
  commit_sample(*store, sample_dataset(1));
  tamper("UPDATE tiles SET checksum = 0 WHERE x = 2");
  const TempFolder target;
  EXPECT_TRUE(
      fails_with(Fault::kDamaged, "tile", [&] { back_up(*store->snapshot(), target / "a.db"); }));
  EXPECT_TRUE(std::filesystem::is_empty(target.path()));
}

TEST(StoreUrl, FailsWithoutShowingThePassword) {
  const TempFolder no_database;
  for (const std::string password : {"secret", "secret%zz", "a@secret", "a/b@secret"}) {
    try {
      open_store("postgresql://user:" + password + "@/db?host=" + no_database.path().string());
      ADD_FAILURE();
    } catch (const Error& error) {
      EXPECT_EQ(std::string(error.what()).find("secret"), std::string::npos) << error.what();
    }
  }
}

}  // namespace
}  // namespace terrace::testing
