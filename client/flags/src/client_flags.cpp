#include "terrace/flags/client_flags.hpp"

#include <mutex>
#include <set>
#include <utility>
#include "terrace/command/terminal.hpp"
#include "terrace/core/address.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/sdk/storage.hpp"

namespace terrace::inline flags {

namespace {

// A program may have several clients, and each would say the same.
class Notices {
 public:
  static Notices& of_program() {
    static Notices notices;
    return notices;
  }

  void give(const std::string& line) {
    const std::lock_guard lock(mutex_);
    if (!printed_.insert(line).second) return;
    print_note(line);
    untaken_.push_back(line);
  }

  std::vector<std::string> take() {
    const std::lock_guard lock(mutex_);
    return std::exchange(untaken_, {});
  }

 private:
  std::mutex mutex_;
  std::set<std::string> printed_;
  std::vector<std::string> untaken_;
};

}  // namespace

std::string parse_source(const std::string& text) {
  return is_pack(text) ? text : to_string(parse_url(text));
}

void add_source_argument(Command& command, std::string& source) {
  command.argument("SOURCE", "http[s]://HOST:PORT/DATASET, or a .terrace pack",
                   into(source, parse_source));
}

void add_url_argument(Command& command, std::string& url) {
  command.argument("URL", "http[s]://HOST:PORT/DATASET", into(url, parse_source));
}

bool is_offline(const std::string& source, const ClientOptions& options) {
  return options.offline || is_pack(source);
}

std::vector<std::string> take_notices() {
  return Notices::of_program().take();
}

void add_revision_flag(Command& command, ClientOptions& options) {
  command.option("--revision", "N", "Read this revision, and not the latest",
                 into(options.revision, parse_revision));
}

void add_client_flags(Command& command, ClientOptions& options) {
  const auto seconds = [](const std::string& text) {
    return std::chrono::seconds(parse_whole(text, 1, INT32_MAX));
  };
  options.cache_folder = default_cache_folder();
  options.cache_when_unreachable = true;
  options.on_notice = [](const std::string& line) { Notices::of_program().give(line); };
  command.option("--token", "TOKEN", "From 'terrace-server token add'", into(options.token))
      .from_environment("TERRACE_TOKEN");
  command.option("--ca-file", "FILE", "Trust these certificates, not the system's",
                 into(options.ca_file));
  const Option cache =
      command.option("--cache", "DIR", "Keep what arrives here (default: the XDG cache folder)",
                     into(options.cache_folder));
  command.option("--cache-size", "MIB",
                 "Past this the cache drops what was used longest ago (default: 1024)",
                 into(options.cache_bytes, [](const std::string& text) {
                   return static_cast<std::uint64_t>(parse_whole(text, 1, INT32_MAX)) << 20;
                 }));
  const Option offline = command.flag("--offline", "Answer from the cache alone", options.offline);
  command.flag("--no-cache", "Keep nothing on disk", [&options] { options.cache_folder.clear(); })
      .excludes(cache)
      .excludes(offline);
  command.option("--stall", "SECONDS", "Reconnect after this long without a byte (default: 30)",
                 into(options.stall, seconds));
  command.option("--patience", "SECONDS", "Give up after this long without progress (default: 120)",
                 into(options.patience, seconds));
}

}  // namespace terrace::inline flags
