#include <algorithm>
#include <iostream>
#include <set>

#include "commands.hpp"
#include "outbox.hpp"
#include "output.hpp"
#include "terrace/core/address.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/flags/client_flags.hpp"
#include "terrace/flags/remedies.hpp"

namespace terrace::inline client_cli {
namespace {

struct SyncFlags : Sending {
  std::optional<Url> url;
  bool list = false;
  std::optional<std::uint64_t> drop;
};

void list_outbox(const Outbox& outbox, bool json) {
  Json list = Json::array();
  std::string text;
  for (const std::uint64_t number : outbox.numbers()) {
    const PushJob job = outbox.read(number).job;
    list.push_back({{"number", number},
                    {"url", job.url},
                    {"file", job.file.string()},
                    {"message", job.edit.message}});
    text += std::to_string(number) + "  " +
            printable(job.url + "  " + job.file.string() + "  " + job.edit.message) + "\n";
  }
  if (text.empty()) text = "Nothing is queued in " + printable(outbox.folder().string()) + ".\n";
  std::cout << (json ? to_line({{"queued", list}}) + "\n" : text);
}

void drop_queued(Outbox& outbox, std::uint64_t number) {
  if (std::ranges::count(outbox.numbers(), number) == 0)
    throw Error(Fault::kNotFound, "the outbox has no number " + std::to_string(number) +
                                      "; see 'terrace sync --list'");
  outbox.remove(number);
}

// The edits for one dataset go in their order, so one that fails holds back those behind it.
class Syncing {
 public:
  Syncing(const SyncFlags& flags, Outbox& outbox) : flags_(flags), outbox_(outbox) {}

  void run() {
    std::vector<QueuedPush> waiting;
    std::set<std::string> servers;
    for (const std::uint64_t number : outbox_.numbers()) {
      attempt(number, [&] {
        QueuedPush push = outbox_.read(number);
        Url url = parse_url(push.job.url);
        if (flags_.url && !flags_.url->dataset.empty() && flags_.url->dataset != url.dataset)
          return;
        if (flags_.url) {
          const std::string dataset = std::exchange(url, *flags_.url).dataset;
          url.dataset = dataset;
        }
        push.job.url = to_string(url);
        servers.insert(to_string(url.address));
        waiting.push_back(std::move(push));
      });
    }
    if (waiting.empty() && !failure_ && !flags_.json)
      std::cout << "Nothing to send in " << printable(outbox_.folder().string()) << ".\n";
    for (const QueuedPush& push : waiting) send(push, servers.size() == 1);
    if (failure_)
      throw Error(failure_->fault(),
                  failure_->what() + (" (" + std::to_string(outbox_.numbers().size()) +
                                      " still queued; see 'terrace sync --list')"));
  }

 private:
  template <class Work>
  bool attempt(std::uint64_t number, Work work) {
    try {
      work();
      return true;
    } catch (const Error& error) {
      // Another program has sent it meanwhile.
      if (std::ranges::count(outbox_.numbers(), number) == 0) return true;
      const bool link =
          error.reason() == Reason::kLinkLost || error.reason() == Reason::kServerUnreachable;
      if (!failure_)
        failure_.emplace(error.fault(),
                         "queued edit " + std::to_string(number) + ": " +
                             (link ? error.cause() + "; run it again once the link is back"
                                   : worded_with_flags(error)));
      return false;
    }
  }

  void send(const QueuedPush& push, bool one_server) {
    if (held_back_.contains(push.job.url) || (failure_ && stop_.stop_requested())) return;
    Sending sending = flags_;
    sending.client.cache_when_unreachable = false;
    // One token cannot be meant for several servers.
    if (!push.token.empty() && (sending.client.token.empty() || !one_server))
      sending.client.token = push.token;
    const bool sent = attempt(push.number, [&] {
      send_job(push.job, sending, stop_);
      outbox_.remove(push.number);
    });
    if (!sent) held_back_.insert(push.job.url);
  }

  const SyncFlags& flags_;
  Outbox& outbox_;
  std::stop_token stop_ = stop_on_signal();
  std::set<std::string> held_back_;
  std::optional<Error> failure_;  // the first
};

void run_sync(const SyncFlags& flags) {
  Outbox outbox(flags.client);
  if (flags.drop) drop_queued(outbox, *flags.drop);
  if (flags.drop || flags.list) {
    list_outbox(outbox, flags.json);
  } else {
    Syncing(flags, outbox).run();
  }
}

}  // namespace

void define_sync(Command& root) {
  const auto flags = std::make_shared<SyncFlags>();
  Command command = root.subcommand("sync", "Send the edits that 'push --queue' has kept");
  command.examples(
      {"terrace sync", "terrace sync --list", "terrace sync http://10.0.0.5:8470/site"});
  command.optional_argument(
      "URL", "Send to this server, and only the edits of any dataset that it names",
      into(flags->url, [](const std::string& text) { return parse_url(text); }));
  command.flag("--list", "Print what is queued, and send nothing", flags->list);
  command.option("--drop", "N", "Delete this edit from the outbox, and send nothing",
                 into(flags->drop, parse_revision));
  command.flag("--json", "Print one line of JSON for each edit", flags->json);
  add_client_flags(command, flags->client);
  command.action([flags] { run_sync(*flags); });
}

}  // namespace terrace::inline client_cli
