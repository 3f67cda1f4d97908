#include "terrace/session/client_cache.hpp"

#include <bit>

#include "cache_keys.hpp"
#include "stored_forms.hpp"

namespace terrace::inline session {
namespace {

Bytes letter(Entry entry) {
  return {static_cast<std::uint8_t>(entry)};
}

std::optional<DatasetInfo> dataset_at(BlobStore& blobs, ByteView key) {
  const auto entry = blobs.get(key);
  if (!entry) return std::nullopt;
  ByteReader reader(*entry);
  return if_known([&] { return from_message(read_message<v1::Dataset>(reader)); });
}

std::optional<std::uint64_t> identity_at(BlobStore& blobs, ByteView key) {
  const auto entry = blobs.get(key);
  return entry ? ByteReader(*entry).try_varint() : std::nullopt;
}

HeldAnswer read_answer(ByteView name, ByteView entry, const std::string& dataset) {
  ByteReader names(name);
  ByteReader reader(entry);
  HeldAnswer answer{RequestName::read(names), from_message(read_message<v1::Plan>(reader),
                                                           Query{.dataset = dataset}, nullptr)};
  const auto& streams = answer.plan.streams;
  while (reader.remaining() > 0 && !streams.empty()) {
    const std::size_t i = reader.varint_within(streams.size() - 1);
    answer.unfinished[i] = {streams[i].target.id, reader.varint_within(streams[i].target.length),
                            reader.u32()};
  }
  return answer;
}

}  // namespace

std::map<std::uint64_t, FiledDataset> filed_datasets(BlobStore& blobs) {
  std::map<std::uint64_t, FiledDataset> filed;
  for (const Bytes& key : blobs.keys(letter(Entry::kDataset))) {
    const std::optional<DatasetInfo> dataset = dataset_at(blobs, key);
    if (!dataset) continue;
    FiledDataset& one = filed[dataset->identity];
    const std::string folder = folder_in(key);
    const bool earlier = folder == folder_of(dataset->identity, dataset->revision);
    one.revisions.insert(earlier ? std::optional(dataset->revision) : std::nullopt);
    if (one.name.empty()) one.name = dataset->name;
    if (!folder.starts_with('#') && !blobs.get(key_of(Entry::kUrl, folder)))
      one.urls.push_back(folder);
    for (char entry = 'A'; entry <= 'z'; ++entry)
      one.key_starts.push_back(key_of(static_cast<Entry>(entry), folder));
  }
  for (const Bytes& key : blobs.keys(letter(Entry::kUrl))) {
    const auto one = filed.find(identity_at(blobs, key).value_or(0));
    if (one == filed.end()) continue;
    one->second.urls.push_back(folder_in(key));
    one->second.key_starts.push_back(key);
  }
  return filed;
}

ClientCache::ClientCache(const Url& url, std::shared_ptr<BlobStore> blobs,
                         PlaceResolver resolve_place, std::optional<std::uint64_t> revision)
    : revision_(revision),
      url_(to_string(url)),
      name_(url.dataset),
      resolve_place_(std::move(resolve_place)),
      blobs_(std::move(blobs)) {}

std::vector<std::string> ClientCache::folders(std::uint64_t identity) {
  const std::lock_guard lock(mutex_);
  std::vector<std::string>& all = folders_[identity];
  if (!all.empty()) return all;
  if (revision_) all.push_back(folder_of(identity, revision_));
  all.push_back(folder_of(identity));
  // The first release's entries stay where they are, so it can share the cache.
  for (const Bytes& key : blobs_->keys(letter(Entry::kDataset))) {
    if (folder_in(key).starts_with('#')) continue;
    if (const auto dataset = dataset_at(*blobs_, key); dataset && dataset->identity == identity)
      all.push_back(folder_in(key));
  }
  return all;
}

std::optional<Bytes> ClientCache::find(std::uint64_t identity,
                                       const std::function<Bytes(const std::string&)>& key) {
  for (const std::string& folder : folders(identity)) {
    if (auto found = blobs_->get(key(folder))) return found;
  }
  return std::nullopt;
}

std::optional<DatasetInfo> ClientCache::dataset_in(const std::string& folder) {
  return dataset_at(*blobs_, key_of(Entry::kDataset, folder));
}

std::optional<DatasetInfo> ClientCache::any_dataset() {
  std::optional<std::uint64_t> identity =
      identity_ ? identity_ : identity_at(*blobs_, key_of(Entry::kUrl, url_));
  if (const auto first_release = identity ? std::nullopt : dataset_in(url_))
    identity = first_release->identity;
  if (!identity) return std::nullopt;
  for (const std::string& folder : folders(*identity)) {
    if (auto found = dataset_in(folder)) return found;
  }
  return std::nullopt;
}

std::optional<DatasetInfo> ClientCache::dataset() {
  std::optional<DatasetInfo> found = any_dataset();
  if (!found || revision_.value_or(found->revision) == found->revision) return found;
  for (HeldAnswer& answer : answers_from(found->identity, {})) {
    if (answer.plan.dataset.revision == revision_) return std::move(answer.plan.dataset);
  }
  return std::nullopt;
}

bool ClientCache::may_know_unawares() {
  return !any_dataset() && !blobs_->keys(letter(Entry::kDataset)).empty();
}

std::vector<HeldAnswer> ClientCache::answers_from(std::uint64_t identity, ByteView start) {
  std::vector<HeldAnswer> all;
  for (const std::string& folder : folders(identity)) {
    for (const Entry entry : {Entry::kLaterAnswer, Entry::kAnswer}) {
      for (const Bytes& key : blobs_->keys(key_of(entry, folder, start))) {
        const Bytes value = blobs_->get(key).value_or(Bytes());
        if (value.empty()) continue;
        auto answer = if_known(
            [&] { return read_answer(ByteView(key).subspan(folder.size() + 2), value, name_); });
        if (answer && answer->plan.dataset.identity == identity) all.push_back(*std::move(answer));
      }
    }
  }
  return all;
}

std::vector<HeldAnswer> ClientCache::answers(std::uint64_t identity) {
  std::vector<HeldAnswer> all = answers_from(identity, {});
  std::ranges::move(viewed_answers(identity), std::back_inserter(all));
  return all;
}

std::vector<HeldAnswer> ClientCache::answers_for(std::uint64_t identity, const Place& place) {
  return answers_from(identity, RequestName::start_for(place));
}

std::vector<Unchanged> ClientCache::unchanged(std::uint64_t identity) {
  std::vector<Unchanged> all;
  for (const Bytes& key : blobs_->keys(key_of(Entry::kUnchanged, folders(identity).front()))) {
    const Bytes entry = blobs_->get(key).value_or(Bytes());
    ByteReader reader(entry);
    if (auto one = if_known([&] { return read_unchanged(reader); })) all.push_back(*std::move(one));
  }
  return all;
}

std::vector<HeldStep> ClientCache::steps(const HeldAnswer& answer) {
  const Bytes entry = find(answer.plan.dataset.identity, [&](const std::string& folder) {
                        return key_of(Entry::kSteps, folder, answer.name.bytes());
                      }).value_or(Bytes());
  return if_known([&] {
           std::vector<HeldStep> steps;
           for (ByteReader reader(entry); reader.remaining() > 0;)
             steps.push_back({{std::bit_cast<double>(reader.varint())}, reader.u8() != 0});
           return steps;
         })
      .value_or(std::vector<HeldStep>());
}

std::vector<StreamId> ClientCache::stream_ids(std::uint64_t identity) {
  std::vector<StreamId> ids;
  std::set<StreamId> seen;
  for (const Entry entry : {Entry::kStream, Entry::kLaterStream}) {
    for (const std::string& folder : folders(identity)) {
      for (const Bytes& key : blobs_->keys(key_of(entry, folder))) {
        ByteReader reader(ByteView(key).subspan(folder.size() + 2));
        const auto id = if_known([&] { return read_stream_id(reader); });
        if (id && seen.insert(*id).second) ids.push_back(*id);
      }
    }
  }
  return ids;
}

std::optional<Bytes> ClientCache::stream(std::uint64_t identity, const StreamId& id) {
  return find(identity, [&](const std::string& folder) { return stream_key(folder, id); });
}

SharedBytes ClientCache::verified(std::uint64_t identity, const Prefix& prefix) {
  const auto start_of = [&](const Bytes& key) -> SharedBytes {
    auto bytes = blobs_->get(key);
    if (!bytes || !prefix.starts(*bytes)) return nullptr;
    bytes->resize(prefix.length);
    return std::make_shared<const Bytes>(*std::move(bytes));
  };
  for (const std::string& folder : folders(identity)) {
    if (SharedBytes latest = start_of(stream_key(folder, prefix.id))) return latest;
    for (const Bytes& key : blobs_->keys(key_of(Entry::kReplacedStream, folder, prefix.id))) {
      if (SharedBytes replaced = start_of(key)) return replaced;
    }
  }
  return nullptr;
}

}  // namespace terrace::inline session
