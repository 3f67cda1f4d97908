#include <iostream>

#include "commands.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/history_text.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace::inline client_cli {
namespace {

struct LogFlags {
  std::string url;
  ClientOptions client;
  std::uint64_t count = SIZE_MAX;
  bool json = false;
};

void run_log(const LogFlags& flags) {
  Client client(flags.url, flags.client);
  const std::vector<Revision> log = client.log(flags.count);
  const DatasetInfo dataset = client.info();
  std::cout << (flags.json ? to_line(log_json(log, dataset)) + "\n" : log_text(log, dataset));
}

}  // namespace

void define_log(Command& root) {
  const auto flags = std::make_shared<LogFlags>();
  Command command = root.subcommand("log", "List a dataset's revisions, the newest first");
  command.examples({"terrace log http://127.0.0.1:8470/site --count 10"});
  add_url_argument(command, flags->url);
  command.option("--count", "N", "Only the last so many", into(flags->count, parse_revision));
  command.flag("--json", "Print one line of JSON", flags->json);
  add_client_flags(command, flags->client);
  add_revision_flag(command, flags->client);
  command.action([flags] { run_log(*flags); });
}

}  // namespace terrace::inline client_cli
