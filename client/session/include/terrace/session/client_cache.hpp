#pragma once

#include <memory>
#include <mutex>
#include <set>

#include "terrace/base/blob_store.hpp"
#include "terrace/core/address.hpp"
#include "terrace/session/answer_source.hpp"
#include "terrace/session/fed_tile.hpp"

namespace terrace::inline session {

// One dataset of a cache.
struct FiledDataset {
  std::string name;
  std::vector<std::string> urls;                     // at which it was last seen
  std::set<std::optional<std::uint64_t>> revisions;  // as ClientCache takes them
  std::vector<Bytes> key_starts;                     // of all its entries
};

// By identity.
std::map<std::uint64_t, FiledDataset> filed_datasets(BlobStore& blobs);

// What has newly arrived for one query.
struct Arrival {
  std::set<std::size_t> grown;  // of the delivery's streams
  // The streams that this query has saved before. No other answer rests on their old bytes.
  std::set<StreamId> own;
  std::vector<HeldStep> steps;  // by which a server can make the answer again, if they are known
};

// All that has arrived of the dataset at one URL. It is filed by the dataset's identity, so every
// URL of a dataset shares it. Threads and processes may share one, if they may share its blobs.
class ClientCache final : public AnswerSource {
 public:
  // What arrives of one `revision` is filed apart, so that it replaces nothing of the latest. It
  // still builds on the streams held of that.
  ClientCache(const Url& url, std::shared_ptr<BlobStore> blobs, PlaceResolver resolve_place = {},
              std::optional<std::uint64_t> revision = {});

  // Reads this dataset, whichever the URL has led to.
  void read_only(std::uint64_t identity) { identity_ = identity; }
  [[nodiscard]] std::optional<std::uint64_t> revision() const { return revision_; }
  [[nodiscard]] const PlaceResolver& resolver() const { return resolve_place_; }
  // Whether the URL is new, and so may lead to any of the datasets that are here.
  bool may_know_unawares();

  std::optional<DatasetInfo> dataset() override;
  // The same, at any revision.
  std::optional<DatasetInfo> any_dataset();
  // With the tiles that a renderer asked for. It skips any that this build cannot read.
  std::vector<HeldAnswer> answers(std::uint64_t identity) override;
  std::vector<HeldAnswer> answers_for(std::uint64_t identity, const Place& place);
  std::vector<Unchanged> unchanged(std::uint64_t identity) override;
  SharedBytes verified(std::uint64_t identity, const Prefix& prefix) override;
  std::vector<HeldStep> steps(const HeldAnswer& answer);
  // The last used first, and the stacked seals and patches after all others.
  std::vector<StreamId> stream_ids(std::uint64_t identity);
  // The latest bytes.
  std::optional<Bytes> stream(std::uint64_t identity, const StreamId& id);
  // Of the dataset's own revision, or else of any.
  std::optional<FedTile> tile(TileKey key, const DatasetInfo& dataset, bool any_revision = false);

  // From a description.
  void save(const DatasetInfo& dataset);
  // From a plan, which leaves out what only a description has.
  void save(const DatasetInfo& planned, std::span<const Unchanged> unchanged);
  // In one transaction, with what the answer needs to be read again.
  void save(const Query& query, const Delivery& delivery, const Arrival& arrival);

 private:
  class Batch;

  // The one that is written to comes first.
  std::vector<std::string> folders(std::uint64_t identity);
  std::optional<Bytes> find(std::uint64_t identity,
                            const std::function<Bytes(const std::string&)>& key);
  std::optional<DatasetInfo> dataset_in(const std::string& folder);
  std::vector<HeldAnswer> answers_from(std::uint64_t identity, ByteView start);
  std::vector<HeldAnswer> viewed_answers(std::uint64_t identity);

  void add_dataset(Batch& batch, const DatasetInfo& dataset);
  void add_planned_dataset(Batch& batch, DatasetInfo planned);
  void add_stream(Batch& batch, std::uint64_t identity, const StreamId& id, ByteView bytes,
                  bool own);
  void add_answer(Batch& batch, const Request& request, const Delivery& delivery,
                  std::span<const HeldStep> steps);
  void add_tiles(Batch& batch, const Delivery& delivery);

  std::optional<std::uint64_t> revision_;
  std::optional<std::uint64_t> identity_;
  std::string url_;
  std::string name_;
  PlaceResolver resolve_place_;
  std::shared_ptr<BlobStore> blobs_;
  std::mutex mutex_;
  std::map<std::uint64_t, std::vector<std::string>> folders_;
};

// The tiles of a delivery for tile wishes that have a slice and all of their mask.
std::vector<FedTile> fed_tiles_of(const Delivery& delivery);

}  // namespace terrace::inline session
