#pragma once

// Datasets and their tiles. The store keeps blobs and checks them; it does not look inside.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/core/dataset_info.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace {

// The numbers are stored.
enum class TilePart : std::uint8_t {
  kSummary = 0,  // what a query needs to choose tiles
  kMesh = 1,     // the mesh stream
  kMask = 2,     // the mask stream
  kSeam = 3,     // what an edit needs to rebuild the tile or its neighbours
};

struct StoredPart {
  Bytes bytes;
  std::uint64_t revision = 0;  // the one that wrote it
};

// What a token allows. The numbers are stored.
enum class Scope : std::uint8_t { kRead = 0, kWrite = 1 };

struct Grant {
  std::string id;  // safe to show
  Scope scope = Scope::kRead;
  std::string dataset;  // empty for all
};

// The store at one moment, whatever is written meanwhile. Threads may share one.
class Snapshot {
 public:
  virtual ~Snapshot() = default;

  virtual std::vector<DatasetInfo> datasets() = 0;
  virtual std::optional<DatasetInfo> find(std::string_view name) = 0;
  // Throws Fault::kDamaged if the bytes fail their checksum.
  virtual std::optional<StoredPart> read(const DatasetInfo& dataset, TileKey key,
                                         TilePart part) = 0;
  // The revision that an edit became, if it has been applied.
  virtual std::optional<std::uint64_t> revision_of(const DatasetInfo& dataset,
                                                   std::string_view edit_id) = 0;
  virtual std::vector<Grant> grants() = 0;
  virtual std::optional<Grant> find_grant(ByteView token_hash) = 0;

  // As above, but what is missing is an error.
  DatasetInfo require(std::string_view name);
  StoredPart require(const DatasetInfo& dataset, TileKey key, TilePart part);
};

// The one write in progress. It sees its own changes; nobody else does before `commit`.
class Transaction : public Snapshot {
 public:
  // Marks the part as written by `dataset.revision`.
  virtual void write(const DatasetInfo& dataset, TileKey key, TilePart part, ByteView bytes) = 0;
  // Records a new revision, and the edit that made it, if any.
  virtual void put(const DatasetInfo& dataset, std::string_view edit_id) = 0;
  virtual void remove(const DatasetInfo& dataset) = 0;
  virtual void add_grant(const Grant& grant, ByteView token_hash) = 0;
  virtual bool remove_grant(std::string_view id) = 0;
  // Durable once it returns.
  virtual void commit() = 0;
};

// Safe to share between threads and processes. It must outlive its snapshots.
class Store {
 public:
  virtual ~Store() = default;
  virtual std::unique_ptr<Snapshot> snapshot() = 0;
  virtual std::unique_ptr<Transaction> begin() = 0;
};

bool store_exists(const std::string& location);

// Opens an SQLite file, creating it if it is missing.
std::unique_ptr<Store> open_store(const std::string& location);

}  // namespace terrace
