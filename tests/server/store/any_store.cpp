#include "any_store.hpp"

#include <libpq-fe.h>
#include <sqlite3.h>

#include <random>

namespace terrace::testing {
namespace {

constexpr int kSampleTiles = 6;

StoredKey sample_key(int index) {
  return {index % 2, index - 3, -index};
}

Bytes sample_blob(std::uint64_t revision, int index) {
  std::minstd_rand random(revision * kSampleTiles + index);
  Bytes bytes(index * 700 + random() % 2000);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random());
  return bytes;
}

}  // namespace

AnyStore::AnyStore() {
  const char* url = std::getenv("TERRACE_TEST_POSTGRES");
  location = url != nullptr ? url : (folder / "store.db").string();
  if (on_postgres()) tamper("DROP SCHEMA IF EXISTS terrace CASCADE");
  store = open_store(location);
}

void AnyStore::tamper(const std::string& sql) const {
  if (on_postgres()) {
    PGconn* connection = PQconnectdb(location.c_str());
    const std::string script = "SET client_min_messages = error; SET search_path = terrace;" + sql;
    PQclear(PQexec(connection, script.c_str()));
    EXPECT_STREQ(PQerrorMessage(connection), "");
    PQfinish(connection);
    return;
  }
  sqlite3* connection = nullptr;
  sqlite3_open(location.c_str(), &connection);
  EXPECT_EQ(sqlite3_exec(connection, sql.c_str(), nullptr, nullptr, nullptr), SQLITE_OK) << sql;
  sqlite3_close(connection);
}

DatasetInfo sample_dataset(std::uint64_t revision, const std::string& name) {
  return {.name = name,
          .identity = UINT64_MAX - checksum(as_bytes(name)),
          .revision = revision,
          .geometry = {"LOCAL_CS[\"it's \xff\"]", true, 0.3048, {1e-300, -0.1}, {3, 4}, {5, -6}},
          .extent = {-700, -3, 900, 1 << 29},
          .vertical_datum = "EGM96",
          .precision = Step::from_exponent(2),
          .loss = 49,
          .lowest = -12'345,
          .highest = 88'480'000,
          .description = "'; DROP TABLE tiles; --",
          .attribution = "\xc2\xa9"};
}

void write_sample(Transaction& transaction, const DatasetInfo& dataset) {
  for (int i = 0; i < kSampleTiles; ++i) {
    transaction.write(dataset, sample_key(i), TilePart::kMesh, sample_blob(dataset.revision, i));
  }
  transaction.put(dataset, "edit " + std::to_string(dataset.revision));
}

void commit_sample(Store& store, const DatasetInfo& dataset) {
  const auto transaction = store.begin();
  write_sample(*transaction, dataset);
  transaction->commit();
}

std::uint64_t whole_revision(Snapshot& snapshot) {
  EXPECT_EQ(snapshot.structural_faults(), std::vector<std::string>());
  const auto dataset = snapshot.find("site");
  if (!dataset) return 0;
  EXPECT_EQ(*dataset, sample_dataset(dataset->revision));
  EXPECT_EQ(snapshot.edits(*dataset).size(), dataset->revision);
  for (int i = 0; i < kSampleTiles; ++i) {
    const StoredPart part = snapshot.require(*dataset, sample_key(i), TilePart::kMesh);
    EXPECT_EQ(part.revision, dataset->revision);
    EXPECT_EQ(part.bytes, sample_blob(dataset->revision, i));
  }
  return dataset->revision;
}

}  // namespace terrace::testing
