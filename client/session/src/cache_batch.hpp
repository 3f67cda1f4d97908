#pragma once

#include <deque>

#include "cache_keys.hpp"
#include "terrace/session/client_cache.hpp"

namespace terrace::inline session {

// The entries of one transaction, all of one dataset.
class ClientCache::Batch {
 public:
  explicit Batch(std::string own_folder) : folder(std::move(own_folder)) {}

  // `value` must outlive the batch.
  void add_view(Bytes key, ByteView value) { entries.push_back({std::move(key), value}); }
  void add(Bytes key, Bytes value) {
    add_view(std::move(key), values_.emplace_back(std::move(value)));
  }

  std::string folder;
  std::vector<BlobStore::Entry> entries;

 private:
  std::deque<Bytes> values_;
};

}  // namespace terrace::inline session
