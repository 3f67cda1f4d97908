#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <condition_variable>
#include <iostream>

#include "cache_flags.hpp"
#include "commands.hpp"
#include "interruptible_progress.hpp"
#include "packed_ground.hpp"
#include "store_opening.hpp"
#include "terrace/api/server.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/address.hpp"
#include "terrace/core/parsing.hpp"

namespace terrace::inline server_cli {
namespace {

struct ServeFlags {
  std::string store;
  ServerOptions server;
  CacheFlags cache;
};

// A store in a folder that cannot be written is still served.
std::unique_ptr<DerivedCache> open_derived_cache(const ServeFlags& flags) {
  try {
    return std::make_unique<DerivedCache>(flags.cache.path_for(flags.store), flags.cache.bytes());
  } catch (const Error& error) {
    spdlog::warn("derived tiles are kept in memory only: {}", error.what());
  }
  return std::make_unique<DerivedCache>("", 0);
}

std::unique_ptr<UnpackedStore> unpack(const ServeFlags& flags, const std::stop_token& stop) {
  if (flags.server.is_private)
    throw UsageError("a pack has no tokens; leave out --private, or import the pack into a store");
  ProgressBar bar;
  const auto progress = interruptible_progress(bar, "unpacking", "", stop);
  return std::make_unique<UnpackedStore>(
      flags.store, IngestOptions{.threads = flags.server.http.threads, .progress = progress});
}

void run_serve(ServeFlags flags) {
  const std::stop_token stop = stop_on_signal();
  const auto unpacked = names_pack(flags.store) ? unpack(flags, stop) : nullptr;
  if (unpacked) flags.store = unpacked->location();
  spdlog::set_default_logger(spdlog::stderr_color_mt("terrace"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %^%l%$ %v");
  const auto store = open_store_aloud(flags.store);
  const auto cache = open_derived_cache(flags);
  const Server server(*store, *cache, flags.server);
  std::cout << "Serving at " << server.url() << '\n' << std::flush;

  for (const DatasetInfo& dataset : unpacked ? unpacked->datasets() : std::vector<DatasetInfo>())
    spdlog::info("the pack is served as {}, within {} m", dataset.name,
                 decimal(to_metres(dataset.loss).value));
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait(lock, stop, [] { return false; });
  spdlog::info("stopping");
}

auto mebibytes_from(int least) {
  return [least](const std::string& text) {
    return static_cast<std::size_t>(parse_whole(text, least, INT32_MAX)) << 20;
  };
}

std::string with_default(const std::string& help, std::size_t value) {
  return help + " (default: " + std::to_string(value) + ")";
}

void add_cache_flags(Command& command, ServeFlags& flags) {
  flags.cache.add_to(command);
  command.option("--response-cache", "MIB",
                 with_default("Memory for HTTP responses", flags.server.response_cache_bytes >> 20),
                 into(flags.server.response_cache_bytes, mebibytes_from(0)));
}

void add_limit_flags(Command& command, HttpOptions& options) {
  command.option("--max-connections", "N",
                 with_default("Connections, half of them for one client", options.max_connections),
                 into(options.max_connections, whole_within(2, INT32_MAX)));
  command.option("--max-in-flight", "MIB",
                 with_default("Memory for data on its way, half for one client",
                              options.max_bytes_in_flight >> 20),
                 into(options.max_bytes_in_flight, mebibytes_from(1)));
  const auto timeout = [&](const char* name, const char* help, std::chrono::seconds& time,
                           int least) {
    constexpr int kDay = 86'400;
    command.option(name, "SECONDS", with_default(help, time.count()),
                   into(time, [least](const std::string& text) {
                     return std::chrono::seconds(parse_whole(text, least, kDay));
                   }));
  };
  timeout("--header-timeout", "For a request's header", options.header_timeout, 1);
  timeout("--idle-timeout", "For a peer that sends nothing", options.idle_timeout, 1);
  timeout("--stall-timeout", "For a peer that reads nothing", options.stall_timeout, 1);
  timeout("--drain-timeout", "For answers in progress at a stop", options.drain_timeout, 0);
}

}  // namespace

void define_serve(Command& root) {
  const auto flags = std::make_shared<ServeFlags>();
  Command command = root.subcommand("serve", "Serve a store or a pack until SIGTERM or Ctrl-C");
  command.examples(
      {"terrace-server serve terrain.db", "terrace-server serve camp.terrace --listen 0.0.0.0:8470",
       "terrace-server serve terrain.db --private --tls-cert chain.pem --tls-key key.pem",
       "TERRACE_SERVER_THREADS=4 terrace-server serve terrain.db --config server.conf"});
  add_store_argument(command, flags->store);
  command.option(
      "--listen", "HOST:PORT", "The address (default: 127.0.0.1:8470; port 0 picks one)",
      into(flags->server.http.listen, [](const std::string& text) { return parse_address(text); }));
  add_threads_flag(command, flags->server.http.threads);
  command.flag("--private", "Need a token on every route but /healthz", flags->server.is_private);
  Option certificate =
      command.option("--tls-cert", "FILE", "A PEM certificate chain, to serve HTTPS",
                     into(flags->server.http.tls_certificate));
  certificate.needs(
      command.option("--tls-key", "FILE", "Its PEM key", into(flags->server.http.tls_key))
          .needs(certificate));
  command.flag("--behind-proxy", "Tell clients apart by X-Forwarded-For",
               flags->server.http.behind_proxy);
  command.option("--access-log", "FILE", "Log each request here, or with - on standard error",
                 into(flags->server.access_log));
  add_cache_flags(command, *flags);
  add_limit_flags(command, flags->server.http);
  command.allow_settings("TERRACE_SERVER");
  command.action([flags] { run_serve(*flags); });
}

}  // namespace terrace::inline server_cli
