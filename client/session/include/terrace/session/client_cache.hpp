#pragma once

#include <functional>
#include <memory>

#include "terrace/base/blob_store.hpp"
#include "terrace/core/address.hpp"
#include "terrace/session/fed_tile.hpp"
#include "terrace/session/transfer.hpp"

namespace terrace::inline session {

// The last answer to one request. Its checksums tie it to the bytes of its own revision.
struct CachedAnswer {
  Bytes request;  // as ClientCache::name_of gives it
  Plan plan;
  std::vector<Prefix> arrived;  // for each of the plan's streams
};

// All that has arrived of one dataset. docs/protocol.md gives its entries. Threads and processes
// may share one, if they may share its blobs.
class ClientCache {
 public:
  // Turns a place into samples, where that takes a map projection.
  using PlaceResolver = std::function<Region(const Place&, const DatasetInfo&)>;

  // What arrives of one `revision` is filed apart, so that it replaces nothing of the latest. It
  // still builds on the streams held of that.
  ClientCache(const Url& url, std::unique_ptr<BlobStore> blobs, PlaceResolver resolve_place = {},
              std::optional<std::uint64_t> revision = {});

  [[nodiscard]] std::optional<std::uint64_t> revision() const { return revision_; }

  std::optional<DatasetInfo> dataset();
  void save(const DatasetInfo& dataset);

  // The streams that could save the server from sending something for `query`.
  Holdings holdings(const Query& query, const DatasetInfo& dataset);
  // In one transaction: the streams that have `grown`, and what the answer needs to be read again.
  void save(const Query& query, const Delivery& delivery, const std::set<std::size_t>& grown);

  [[nodiscard]] static Bytes name_of(const Request& request);
  // Those whose names start with `start`. It skips any that this build cannot read.
  std::vector<CachedAnswer> answers(ByteView start = {});
  // A stream that has been dropped or replaced since is empty.
  Delivery load(const CachedAnswer& answer);
  std::optional<FedTile> tile(TileKey key, const DatasetInfo& dataset);

  // Empty if it takes a map projection that the client lacks.
  std::optional<Region> region_of(const Place& place, const DatasetInfo& dataset, View view = {});

 private:
  // The first release fails on a stream or an answer that it cannot read, so those have letters of
  // their own, at which it does not look.
  enum class Entry : std::uint8_t {
    kDataset = 'D',
    kStream = 'S',
    kLaterStream = 's',
    kAnswer = 'A',
    kLaterAnswer = 'a',
    kTile = 'T',
  };

  [[nodiscard]] Bytes key_of(Entry entry, ByteView rest = {}) const;
  [[nodiscard]] Bytes key_of(Entry entry, const StreamId& id) const;
  [[nodiscard]] Bytes key_of(const StreamId& id) const;
  std::optional<CachedAnswer> answer(const Bytes& key);
  std::vector<StreamId> stored_streams(Entry entry);
  [[nodiscard]] Bytes in_latest(Bytes key) const;
  std::optional<Bytes> stream(const StreamId& id);
  SharedBytes verified(const Prefix& prefix);
  std::vector<StreamId> streams_for(const Query& query, const DatasetInfo& dataset);

  std::optional<std::uint64_t> revision_;
  std::string url_;
  std::string name_;
  PlaceResolver resolve_place_;
  std::unique_ptr<BlobStore> blobs_;
};

// The tiles of a delivery for tile wishes that have a slice and all of their mask.
std::vector<FedTile> fed_tiles_of(const Delivery& delivery);

}  // namespace terrace::inline session
