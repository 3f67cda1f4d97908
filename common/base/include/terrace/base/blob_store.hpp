#pragma once

#include <optional>
#include <span>
#include <vector>

#include "terrace/core/bytes.hpp"

namespace terrace::inline base {

// Blobs by key, wherever the host keeps them. It may drop any blob at any time.
class BlobStore {
 public:
  struct Entry {
    Bytes key;
    ByteView value;
  };

  virtual ~BlobStore() = default;

  // Nothing for a blob that is missing or damaged.
  virtual std::optional<Bytes> get(ByteView key) = 0;
  // All or none of them.
  virtual void put(std::span<const Entry> entries) = 0;
  // The keys that start with `prefix`, the last used first.
  virtual std::vector<Bytes> keys(ByteView prefix) = 0;
};

}  // namespace terrace::inline base
