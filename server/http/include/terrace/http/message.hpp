#pragma once

// HTTP as the routes see it, apart from the library that speaks it.

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "terrace/core/error.hpp"

namespace terrace::inline http {

using Fields = std::map<std::string, std::string, std::less<>>;
using Headers = Fields;

struct HttpRequest {
  std::string method;
  std::string target;
  Headers headers;  // names in lower case
  std::string body;
  bool tls = false;
  bool upgrade = false;  // whether it asks to become a WebSocket

  [[nodiscard]] std::string_view header(std::string_view name) const;
};

// A target may be a whole URL, as clients send it to proxies. Its host then replaces `Host`.
void take_host_from_target(HttpRequest& request);

// A body that is read a piece at a time as it is sent, and only where a request's range asks.
struct LongBody {
  // The most that one read is asked for.
  static constexpr std::size_t kPieceBytes = 256 << 10;

  std::uint64_t size = 0;
  // Exactly `count` bytes. It runs on a worker, and may throw, which cuts the response short.
  std::function<std::string(std::uint64_t offset, std::size_t count)> read;
  std::uint64_t most_at_once = UINT64_MAX;  // a GET for more is refused

  // Of bytes that outlive it.
  static LongBody of(std::string_view bytes) {
    return {bytes.size(), [bytes](std::uint64_t offset, std::size_t count) {
              return std::string(bytes.substr(offset, count));
            }};
  }
};

struct HttpResponse {
  int status = 200;
  Headers headers;
  std::string body;
  // In place of `body`. The response must have its own ETag.
  std::optional<LongBody> long_body;
  // The same body as gzip, if that was made ahead. It must outlive the response.
  std::string_view gzipped;

  [[nodiscard]] std::uint64_t size() const { return long_body ? long_body->size : body.size(); }
};

// Of a query, or of a form that is sent like one.
Fields url_encoded_fields(std::string_view text);

// A request's path and query, percent-decoded. A hyphen in a parameter's name counts as an
// underscore.
class Target {
 public:
  explicit Target(std::string_view target);

  // More parameters, such as those of a body. They replace any of the same name.
  void add(Fields fields);

  [[nodiscard]] const std::vector<std::string>& path() const { return path_; }
  [[nodiscard]] std::optional<std::string> text(std::string_view name) const;
  // As the OGC's services take theirs. `name` is in lower case.
  [[nodiscard]] std::optional<std::string> text_in_any_case(std::string_view name) const;
  // The parameters that nothing has asked for.
  [[nodiscard]] std::vector<std::string> unread() const;

  // What `parse` makes of a parameter, if it is there. A failure names the parameter.
  template <class Parse>
  auto parsed(std::string_view name, Parse parse) const -> std::optional<decltype(parse(name))> {
    const std::optional<std::string> given = text(name);
    try {
      return given ? std::optional(parse(*given)) : std::nullopt;
    } catch (const Error& error) {
      throw Error(error.fault(), std::string(name) + ": " + error.what());
    }
  }

 private:
  std::vector<std::string> path_;
  Fields query_;
  mutable std::set<std::string> read_;
};

HttpResponse json_response(std::string json);
HttpResponse error_response(int status, std::string_view message);
HttpResponse error_response(const Error& error);

}  // namespace terrace::inline http
