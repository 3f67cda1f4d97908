#pragma once

#include <mutex>
#include <string>

#include "terrace/base/lru.hpp"
#include "terrace/core/bytes.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline api {

struct UploadName {
  std::string token_id;
  std::string dataset;
  std::uint64_t key = 0;
  auto operator<=>(const UploadName&) const = default;
};

// Coded edits as far as they have arrived, in memory. They outlive their connections, so that a
// cut loses nothing. Threads may share one.
class Uploads {
 public:
  // Returns how many of its bytes are here.
  std::size_t open(const UploadName& name, std::uint64_t size);
  // The same, once it has taken those of `bytes` that come next.
  std::size_t write(const UploadName& name, std::size_t position, ByteView bytes);
  // Throws unless it is whole. It stays, in case the edit's receipt is lost.
  Bytes read(const UploadName& name);

 private:
  struct Upload {
    std::size_t size = 0;
    Bytes bytes;
  };

  std::mutex mutex_;
  Lru<UploadName, Upload> kept_{limits::kMaxKeptUploadBytes};
};

}  // namespace terrace::inline api
