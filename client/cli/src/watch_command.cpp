#include <chrono>
#include <iostream>
#include <thread>

#include "output.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/sdk/storage.hpp"

namespace terrace::inline client_cli {
namespace {

// Until stopped, says when the file can no longer be trusted to be current, and when it can again.
void report_outages(const std::stop_token& stop, const Subscription& subscription) {
  bool reachable = true;
  while (!stop.stop_requested()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    if (!subscription.latest() || subscription.connected() == reachable) continue;
    reachable = !reachable;
    std::cerr << (reachable ? "note: the server is back\n"
                            : "note: the server is out of reach; the file stays as it is until "
                              "the server is back\n");
  }
}

void run_watch(RequestFlags& flags) {
  if (flags.output.empty()) throw UsageError("no output is given; add -o FILE");
  const Request request = flags.request();
  const std::stop_token stop = stop_on_signal();
  Subscription subscription = [&] {
    Client client(flags.url, flags.client);
    flags.add_credit(client);
    return client.subscribe(flags.fetched(client, request));
  }();
  std::jthread reporter;
  if (!is_pack(flags.url)) reporter = std::jthread(report_outages, std::cref(subscription));
  BytesMoved reported;
  while (const std::optional<Terrain> terrain = subscription.next(stop)) {
    const BytesMoved moved{subscription.bytes_received(), subscription.bytes_sent()};
    write_output(flags, request, *terrain,
                 {moved.received - reported.received, moved.sent - reported.sent});
    reported = moved;
  }
}

}  // namespace

void define_watch(Command& root) {
  const auto flags = std::make_shared<RequestFlags>();
  Command command =
      root.subcommand("watch", "Like get, then replace the file at each edit of the region");
  command.examples(
      {"terrace watch http://127.0.0.1:8470/site --max-error 0.1 -o site.obj",
       "terrace watch http://127.0.0.1:8470/site --max-error 0.1 --via mesh -o site.tif --json"});
  flags->add_to(command);
  command.action([flags] { run_watch(*flags); });
}

}  // namespace terrace::inline client_cli
