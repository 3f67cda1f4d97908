#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>

#include "boundary.hpp"
#include "terrace/sdk/client.hpp"

// NOLINTBEGIN(readability-identifier-naming)

struct terrace_terrain {
  terrace::Terrain terrain;
};

// A Client serves one thread at a time, so the others wait here, where they can be cancelled.
struct terrace_client {
 public:
  terrace_client(const std::string& source, terrace::ClientOptions options);

  class Turn {
   public:
    Turn(terrace_client& owner, const std::stop_token& stop);
    ~Turn();
    Turn(const Turn&) = delete;
    Turn& operator=(const Turn&) = delete;

    terrace::Client& operator*() const { return owner_.client_; }
    terrace::Client* operator->() const { return &owner_.client_; }

   private:
    terrace_client& owner_;
  };

  // Asks the server each time.
  terrace::DatasetInfo fresh_facts(const std::stop_token& stop);
  // The last of those, which is good for its grid.
  std::shared_ptr<const terrace::DatasetInfo> facts(const std::stop_token& stop);
  terrace::EditQueue& edits();
  std::string take_notices();
  [[nodiscard]] std::uint64_t bytes_received() const { return client_.bytes_received(); }

 private:
  struct Notices {
    std::mutex mutex;
    std::string lines;
  };

  terrace::ClientOptions with_notices(terrace::ClientOptions options);

  std::shared_ptr<Notices> notices_ = std::make_shared<Notices>();  // subscriptions add to them
  terrace::Client client_;
  std::mutex mutex_;
  std::condition_variable_any freed_;
  bool in_use_ = false;
  std::shared_ptr<const terrace::DatasetInfo> facts_;
  std::optional<terrace::EditQueue> edits_;
};

// NOLINTEND(readability-identifier-naming)

namespace terrace::inline c_api {

// From a caller's window, which counts from the first sample of `extent`; and back.
Window window_in(const Window& extent, const terrace_window& window);
terrace_window window_from(const Window& extent, const Window& window);

// The dataset's samples on a level. Throws if it has no such level.
Window extent_on(const DatasetInfo& dataset, int level);

// `dataset` is seen from `level`.
void describe_grid(const DatasetInfo& dataset, int level, const Window& window, terrace_grid* grid,
                   char** crs);

Request request_of(terrace_client& client, const terrace_request& asked,
                   const std::stop_token& stop);

inline MapPoint place_at(const double* place) {
  const std::span numbers = given(place, 2);
  return {numbers[0], numbers[1]};
}

}  // namespace terrace::inline c_api
