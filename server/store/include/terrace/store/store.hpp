#pragma once

// Datasets and their tiles. The store keeps blobs and checks them; it does not look inside.

#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/core/dataset_info.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/sqlite/database.hpp"
#include "terrace/store/stored_key.hpp"

namespace terrace::inline store {

// The numbers are stored.
enum class TilePart : std::uint8_t {
  kSummary = 0,  // what a query needs to choose tiles
  kMesh = 1,     // the mesh stream
  kMask = 2,     // the mask stream
  kBorder = 3,   // what an edit needs to rebuild the tile or its neighbours
};

struct StoredPart {
  Bytes bytes;
  std::uint64_t revision = 0;  // the one that wrote it
};

struct PartKey {
  StoredKey tile;
  TilePart part = TilePart::kSummary;
  auto operator<=>(const PartKey&) const = default;
};

// Which revision of which dataset a name stands for.
struct DatasetHead {
  std::string name;
  std::uint64_t identity = 0;
  std::uint64_t revision = 0;
  std::uint32_t record_checksum = 0;  // changes with the stamp, and with any other fact
  auto operator<=>(const DatasetHead&) const = default;
};

struct AppliedEdit {
  std::string id;
  std::uint64_t revision = 0;
  bool operator==(const AppliedEdit&) const = default;
};

// History is numbered rows on shelves. The kinds' numbers are stored.
enum class ShelfKind : std::uint8_t { kRevisions = 0, kSources = 1, kSteps = 2 };

struct Shelf {
  ShelfKind kind = ShelfKind::kRevisions;
  StoredKey tile;  // each has a shelf of steps
  auto operator<=>(const Shelf&) const = default;
};

struct HistoryRow {
  std::uint64_t number = 0;
  Bytes bytes;
};

// With both ends.
struct Numbers {
  std::uint64_t first = 0;
  std::uint64_t last = INT64_MAX;

  [[nodiscard]] bool contains(std::uint64_t number) const {
    return number >= first && number <= last;
  }
};

// What a token allows. The numbers are stored.
enum class Scope : std::uint8_t { kRead = 0, kWrite = 1 };

struct Grant {
  std::string id;  // safe to show
  Scope scope = Scope::kRead;
  std::string dataset;  // empty for all
  Bytes token_hash;
  std::string name;  // plain text: who holds it
  bool operator==(const Grant&) const = default;
};

// A store's datasets, by name.
struct Listing {
  std::vector<DatasetInfo> datasets;
  // Those whose record is damaged or of a newer version, each with the cause and the remedy.
  std::map<std::string, Error> unreadable;
};

// Another write is in the way. The message names no file, so any client may be told it.
struct StoreBusy : Error {
  explicit StoreBusy(const std::string& cause = "another write, such as an import, holds the store")
      : Error(Fault::kUnavailable, cause + "; try again later") {}
  static StoreBusy with_dataset(std::string_view name) {
    return StoreBusy(in_quotes(name) + " is busy with an import or another long write");
  }
};

// The store as it is at the first read, whatever is written later. Threads may share one.
class Snapshot {
 public:
  virtual ~Snapshot() = default;

  // By name. A head can be read even if its dataset's record is damaged.
  virtual std::vector<DatasetHead> heads() = 0;
  virtual std::optional<DatasetInfo> find(std::string_view name) = 0;
  // Throws Fault::kDamaged if the bytes fail their checksum.
  virtual std::optional<StoredPart> read(const DatasetInfo& dataset, StoredKey key,
                                         TilePart part) = 0;
  // The revision that an edit became, if it has been applied.
  virtual std::optional<std::uint64_t> revision_of(const DatasetInfo& dataset,
                                                   std::string_view edit_id) = 0;
  // In the order of their keys.
  virtual std::vector<PartKey> parts(const DatasetInfo& dataset) = 0;
  // These two are oldest first.
  virtual std::vector<AppliedEdit> edits(const DatasetInfo& dataset) = 0;
  virtual std::vector<Grant> grants() = 0;
  // In the order of their numbers. Throws Fault::kDamaged if one fails its checksum.
  virtual std::vector<HistoryRow> history(const DatasetInfo& dataset, Shelf shelf,
                                          Numbers range) = 0;
  // 0 if the shelf is empty.
  virtual std::uint64_t last_in_history(const DatasetInfo& dataset, Shelf shelf) = 0;
  virtual std::vector<Shelf> shelves(const DatasetInfo& dataset) = 0;
  // Not 0 if its tiles are not the store's own, so that what is made from them is kept apart.
  [[nodiscard]] virtual std::uint64_t variant() const { return 0; }
  // What is wrong with the tables themselves, a line each. It reads the whole store.
  virtual std::vector<std::string> structural_faults() = 0;

  Listing list();
  // As `find` and `read`, but what is missing is an error.
  DatasetInfo require(std::string_view name);
  StoredPart require(const DatasetInfo& dataset, StoredKey key, TilePart part);
};

// The one write in progress. It sees its own changes; nobody else does before `commit`.
// Once the database has failed a call, it fails all later ones.
class Transaction : public Snapshot {
 public:
  // Marks the part as written by `dataset.revision`.
  virtual void write(const DatasetInfo& dataset, StoredKey key, TilePart part, ByteView bytes) = 0;
  // Records a new revision, and the edit that made it, if any.
  virtual void put(const DatasetInfo& dataset, std::string_view edit_id) = 0;
  virtual void erase(const DatasetInfo& dataset, StoredKey key, TilePart part) = 0;
  // Replaces any row of that number.
  virtual void put_history(const DatasetInfo& dataset, Shelf shelf, const HistoryRow& row) = 0;
  virtual void erase_history(const DatasetInfo& dataset, Shelf shelf, Numbers range) = 0;
  // Its tokens follow. Throws if the name is taken.
  virtual void rename(const DatasetInfo& dataset, const std::string& name) = 0;
  virtual void remove(std::uint64_t identity) = 0;
  virtual void release_free_space() = 0;
  virtual void add_grant(const Grant& grant) = 0;
  virtual bool remove_grant(std::string_view id) = 0;
  // Whether a long write has claimed the dataset, so that this one must leave it alone.
  virtual bool is_claimed(const std::string& /*name*/) { return false; }
  // Durable once it returns.
  virtual void commit() = 0;
};

// News of commits, whichever process made them.
class ChangeFeed {
 public:
  virtual ~ChangeFeed() = default;
  // What was read after taking a stamp is up to date while the stamp stays the same. Empty while
  // the store is out of reach. Any thread may ask, and it never waits.
  [[nodiscard]] virtual std::optional<std::uint64_t> stamp() const = 0;
  // Waits for news. One thread must keep calling this for the stamp to follow other machines.
  virtual void wait(std::chrono::milliseconds at_most) = 0;
};

// Keeps other writes off one dataset, until it goes or its process ends.
class Claim {
 public:
  virtual ~Claim() = default;
};

// Safe to share between threads and processes. It must outlive all that it returns.
class Store {
 public:
  virtual ~Store() = default;
  virtual std::unique_ptr<Snapshot> snapshot() = 0;
  // These two throw StoreBusy if another write is still in the way after the wait.
  virtual std::unique_ptr<Transaction> begin_within(std::chrono::milliseconds wait) = 0;
  virtual std::unique_ptr<Claim> claim(const std::string& name) = 0;
  std::unique_ptr<Transaction> begin() { return begin_within(limits::kStoreWait); }
  virtual std::unique_ptr<ChangeFeed> follow() = 0;
};

// A location is an SQLite file's path, or a postgresql:// URL.
bool is_database_url(std::string_view location);
// False only for a file that is missing.
bool store_exists(const std::string& location);

// An older version's store is upgraded in one transaction, unless it cannot be written. A newer
// version's is refused, untouched.
std::unique_ptr<Store> open_store(const std::string& location,
                                  Opening opening = Opening::kCreateOrUpgrade);

}  // namespace terrace::inline store
