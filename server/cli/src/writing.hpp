#pragma once

// What the commands that make a revision share.

#include <pwd.h>
#include <unistd.h>

#include <array>

#include "interruptible_progress.hpp"
#include "terrace/api/server.hpp"
#include "terrace/command/command.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/ingest/ingest.hpp"
#include "terrace/store/long_write.hpp"

namespace terrace::inline server_cli {

inline std::string local_user() {
  passwd entry{};
  passwd* found = nullptr;
  std::array<char, 4096> buffer{};
  getpwuid_r(geteuid(), &entry, buffer.data(), buffer.size(), &found);
  return found != nullptr ? found->pw_name : "user " + std::to_string(geteuid());
}

inline void note_if_route(const std::string& name) {
  if (!is_route(name)) return;
  print_note("/" + name +
             " is one of the server's own routes, so this dataset has no page there; " +
             "give it another name with 'terrace-server rename'");
}

inline void add_credit_flags(Command& command, std::optional<std::string>& description,
                             std::optional<std::string>& attribution) {
  command.option("--description", "TEXT", "What the catalogue says of the dataset",
                 into(description, parse_description));
  command.option("--attribution", "TEXT", "The credit that maps show",
                 into(attribution, parse_description));
}

struct WriteFlags {
  std::string message;
  int threads = 1;

  void add_to(Command& command) {
    command.option("-m,--message", "TEXT", "Why, for the log", into(message, parse_description));
    add_threads_flag(command, threads);
  }

  // The work shows on `bar`, and a signal stops it.
  [[nodiscard]] IngestOptions options(ProgressBar& bar, const char* doing) const {
    const auto progress = interruptible_progress(bar, doing, "the store is unchanged");
    return {.threads = threads, .progress = progress, .author = local_user(), .message = message};
  }
};

}  // namespace terrace::inline server_cli
