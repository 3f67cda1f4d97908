#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "terrace/core/units.hpp"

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

// What a client can do about a failure, for a program that words the remedy in its own terms.
// Later releases may add to these.
enum class Reason : std::uint8_t {
  kOther,
  kNoDatasetInUrl,
  kTokenNeeded,
  kCertificateRefused,
  kCacheUnusable,
  kNeedsServer,        // the client is offline
  kServerUnreachable,  // it has never answered
  kLinkLost,           // see Error::held
  kOutOfTime,
  kDatasetNotCached,
  kRegionNotCached,
  kCacheTooCoarse,  // see Error::held
  kRegionNotPacked,
  kPackTooCoarse,  // see Error::held
  kNotInPacks,     // such as the log, or an edit
  kGridHasNoDegrees,
  kBytesSpent,
};

// The best terrain that the client has of the whole region, though a request for it has failed.
struct HeldTerrain {
  Metres max_error;
  bool exact_voids = true;
  bool on_disk = true;
};

// Every expected failure. The message is one line that names the cause and then the remedy.
class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  Error(Fault fault, Reason reason, const std::string& cause, const std::string& remedy,
        std::optional<HeldTerrain> held = {})
      : std::runtime_error(cause + "; " + remedy),
        fault_(fault),
        reason_(reason),
        cause_length_(cause.size()),
        held_(held) {}

  [[nodiscard]] Fault fault() const { return fault_; }
  [[nodiscard]] Reason reason() const { return reason_; }
  // The message without its remedy; all of it for Reason::kOther.
  [[nodiscard]] std::string cause() const { return std::string(what()).substr(0, cause_length_); }
  [[nodiscard]] const std::optional<HeldTerrain>& held() const { return held_; }

 private:
  Fault fault_;
  Reason reason_ = Reason::kOther;
  std::size_t cause_length_ = std::string::npos;
  std::optional<HeldTerrain> held_;
};

// Text from outside with its control characters escaped, so that it stays on one line.
std::string printable(std::string_view text);

// A user's text for a message: printable, shortened and in single quotes.
std::string in_quotes(std::string_view text);

// The shortest decimal that reads back as `value`, whatever the locale.
std::string decimal(double value);

}  // namespace terrace
