#pragma once

#include <map>
#include <set>
#include <utility>

#include "terrace/terrain/delivery.hpp"

namespace terrace::inline session {

// What a query tells the server that it has. The bytes may go on past the prefix.
struct Holding {
  Prefix prefix;
  SharedBytes bytes;
};
using Holdings = std::map<StreamId, Holding>;

// Puts an answer together from what was held and the data as it arrives, cut anywhere.
class Transfer {
 public:
  Transfer(Plan plan, const Holdings& held);

  void feed(ByteView data);

  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] std::uint64_t received() const { return received_; }
  [[nodiscard]] bool complete() const { return received_ == plan_.data_bytes; }

  Delivery snapshot();
  // The streams that have gained bytes since the last call.
  std::set<std::size_t> take_grown() { return std::exchange(grown_, {}); }

 private:
  void read_head(std::uint8_t byte);
  void append(ByteView bytes);

  Plan plan_;
  std::vector<SharedBytes> streams_;
  std::map<std::size_t, Bytes> growing_;  // replace those of `streams_` at the next snapshot
  std::set<std::size_t> grown_;
  std::uint64_t received_ = 0;
  std::uint64_t missing_ = 0;
  Bytes head_;
  std::size_t stream_ = 0;
  std::size_t left_in_chunk_ = 0;
};

}  // namespace terrace::inline session
