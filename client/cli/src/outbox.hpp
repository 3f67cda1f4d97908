// Edits that wait for a link. Each is a numbered folder with a copy of its raster, and its terms.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "push_job.hpp"

namespace terrace::inline client_cli {

struct QueuedPush {
  std::uint64_t number = 0;
  PushJob job;
  std::string token;
};

// Programs may share one. An edit appears and goes in one step, and its id keeps it from being
// applied twice.
class Outbox {
 public:
  // Within a cache folder that the user has named. The default one may be emptied by the system,
  // so then it is in the XDG data folder.
  explicit Outbox(const ClientOptions& options);

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  // The oldest first.
  [[nodiscard]] std::vector<std::uint64_t> numbers() const;
  [[nodiscard]] QueuedPush read(std::uint64_t number) const;

  // Returns its number. Throws, and keeps nothing, unless the copy reads as the original does.
  std::uint64_t add(PushJob job, const std::string& token);
  void remove(std::uint64_t number);

 private:
  std::filesystem::path folder_;
};

}  // namespace terrace::inline client_cli
