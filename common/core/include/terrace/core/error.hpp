#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace terrace {

// What went wrong, coarsely enough to pick an exit status, an HTTP status or a retry.
// The numbers travel on the wire.
enum class Fault : std::uint8_t {
  kInternal = 0,
  kBadRequest = 1,   // the caller's argument or file cannot be used
  kNotFound = 2,     // no such dataset, tile or file
  kTooLarge = 3,     // past a limit in limits.hpp
  kDamaged = 4,      // stored or received bytes are not what was written
  kUnsupported = 5,  // written by a newer version
  kUnavailable = 6,  // the link, the disk or the server; trying again may work
  kDenied = 7,       // no token, or one without the right
  kConflict = 8,     // the dataset is no longer at the expected revision
  kCancelled = 9,
};

// Every expected failure. The message is one line that names the cause and then the remedy.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  [[nodiscard]] Fault fault() const { return fault_; }

 private:
  Fault fault_;
};

// Text from outside with its control characters escaped, so that it stays on one line.
std::string printable(std::string_view text);

// A user's text for a message: printable, shortened and in single quotes.
std::string in_quotes(std::string_view text);

// The shortest decimal that reads back as `value`, whatever the locale.
std::string decimal(double value);

}  // namespace terrace
