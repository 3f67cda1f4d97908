#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <condition_variable>
#include <iostream>

#include "commands.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/address.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/net/server.hpp"

namespace terrace {
namespace {

struct ServeFlags {
  std::string store;
  ServerOptions server{.threads = available_cores()};
  int cache_megabytes = 1024;
};

// A store in a folder that cannot be written is still served.
std::unique_ptr<DerivedCache> open_derived_cache(const ServeFlags& flags) {
  try {
    if (flags.cache_megabytes > 0) {
      return std::make_unique<DerivedCache>(flags.store + ".derived",
                                            flags.cache_megabytes * 1'000'000ULL);
    }
  } catch (const Error& error) {
    spdlog::warn("derived tiles are kept in memory only: {}", error.what());
  }
  return std::make_unique<DerivedCache>("", 0);
}

void run_serve(const ServeFlags& flags) {
  const std::stop_token stop = stop_on_signal();
  spdlog::set_default_logger(spdlog::stderr_color_mt("terrace"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %^%l%$ %v");
  const auto store = open_store(flags.store);
  const auto cache = open_derived_cache(flags);
  const Server server(*store, *cache, flags.server);
  std::cout << "Serving at " << server.url() << '\n' << std::flush;

  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait(lock, stop, [] { return false; });
  spdlog::info("stopping");
}

}  // namespace

void define_serve(Command& root) {
  const auto flags = std::make_shared<ServeFlags>();
  Command command = root.subcommand("serve", "Serve a store until SIGTERM or Ctrl-C");
  command.examples(
      {"terrace-server serve terrain.db", "terrace-server serve terrain.db --listen 0.0.0.0:8470"});
  add_store_argument(command, flags->store);
  command.option(
      "--listen", "HOST:PORT", "The address (default: 127.0.0.1:8470; port 0 picks one)",
      into(flags->server.listen, [](const std::string& text) { return parse_address(text); }));
  command.option("--threads", "N", "Threads to use (default: all cores)",
                 into(flags->server.threads, whole_within(1, limits::kMaxThreads)));
  command.option("--cache-size", "MB", "Disk for derived tiles, in STORE.derived (default: 1024)",
                 into(flags->cache_megabytes, whole_within(0, INT32_MAX)));
  Option certificate =
      command.option("--tls-cert", "FILE", "A PEM certificate chain, to serve HTTPS",
                     into(flags->server.tls_certificate));
  certificate.needs(command.option("--tls-key", "FILE", "Its PEM key", into(flags->server.tls_key))
                        .needs(certificate));
  command.allow_settings("TERRACE_SERVER");
  command.action([flags] { run_serve(*flags); });
}

}  // namespace terrace
