#pragma once

#include <functional>
#include <utility>

#include "terrace/command/terminal.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline server_cli {

// Shows work on `bar`, and throws once a signal has come. `outcome` tells what the work then
// leaves.
inline std::function<void(double)> interruptible_progress(ProgressBar& bar, const char* doing,
                                                          const std::string& outcome = "",
                                                          std::stop_token stop = stop_on_signal()) {
  const std::string message =
      "interrupted" + (outcome.empty() ? "" : ", and " + outcome) + "; run it again";
  return [&bar, doing, message, stop = std::move(stop)](double share) {
    if (stop.stop_requested()) throw Error(Fault::kCancelled, message);
    bar.show(share, doing);
  };
}

}  // namespace terrace::inline server_cli
