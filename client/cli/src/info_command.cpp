#include <iostream>

#include "commands.hpp"
#include "held_text.hpp"
#include "terrace/core/address.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/describe/dataset_text.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace::inline client_cli {
namespace {

struct InfoFlags {
  std::string url;
  ClientOptions client;
  bool json = false;
};

void run_info(const InfoFlags& flags) {
  Client client(flags.url, flags.client);
  if (is_pack(flags.url)) {
    const DatasetInfo dataset = client.info();
    const HeldDataset held = describe_pack(flags.url);
    Json line = dataset_json(dataset);
    line.update(held_json(held));
    std::cout << (flags.json ? to_line(line) + "\n" : dataset_text(dataset) + held_text(held));
  } else if (parse_url(flags.url).dataset.empty()) {
    const std::vector<DatasetInfo> datasets = client.datasets();
    std::cout << (flags.json ? to_line(catalogue_json(datasets)) + "\n" : catalogue_text(datasets));
  } else {
    const DatasetInfo dataset = client.info();
    std::cout << (flags.json ? to_line(dataset_json(dataset)) + "\n" : dataset_text(dataset));
  }
}

}  // namespace

void define_info(Command& root) {
  const auto flags = std::make_shared<InfoFlags>();
  Command command = root.subcommand("info", "Describe a dataset or a pack, or list a server's");
  command.examples(
      {"terrace info http://127.0.0.1:8470", "terrace info http://127.0.0.1:8470/world --json"});
  add_source_argument(command, flags->url);
  command.flag("--json", "Print one line of JSON", flags->json);
  add_client_flags(command, flags->client);
  add_revision_flag(command, flags->client);
  command.action([flags] { run_info(*flags); });
}

}  // namespace terrace::inline client_cli
