#pragma once

#include <atomic>
#include <mutex>

#include "terrace/base/lru.hpp"
#include "terrace/base/single_flight.hpp"
#include "terrace/http/message.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline api {

// Responses that take long to make. Small ones are kept in memory, and large ones in temporary
// files, so that a range of one costs no more than its own bytes. Threads may share one.
class MadeResponses {
 public:
  using Make = std::function<HttpResponse()>;

  // `key` names all that the response depends on.
  HttpResponse once(const std::string& key, const Make& make);
  // For one that `make` reads from `source`, which is of `store`. It outlives the edits that leave
  // its ground alone, so `key` names all that it depends on apart from that.
  HttpResponse until_edited(const std::string& key, Snapshot& store, TileSource& source,
                            const Make& make);

  [[nodiscard]] std::uint64_t count() const { return count_; }

 private:
  static constexpr std::size_t kMemoryBytes = std::size_t{64} << 20;

  struct Made {
    HttpResponse response;
    ReadLog read;
  };
  struct Entry {
    std::shared_ptr<const Made> made;
    // The latest that it is known to be right for.
    std::uint64_t revision = 0;
    std::uint32_t stamp = 0;
  };

  std::optional<Entry> find(const std::string& key);
  void keep(const std::string& key, const Entry& entry);
  HttpResponse ready_to_keep(HttpResponse response);
  static bool is_still_right(const Entry& entry, Snapshot& store, const TileSource& source);

  std::atomic<std::uint64_t> count_ = 0;
  SingleFlight<std::string, std::shared_ptr<const Made>> being_made_;
  std::mutex mutex_;
  Lru<std::string, Entry> in_memory_{kMemoryBytes};
  Lru<std::string, Entry> in_files_{limits::kMaxKeptFileBytes};
};

}  // namespace terrace::inline api
