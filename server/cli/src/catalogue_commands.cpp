#include <iostream>

#include "commands.hpp"
#include "store_opening.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/describe/dataset_text.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline server_cli {
namespace {

struct CatalogueFlags {
  std::string store;
  std::string dataset;
  bool json = false;
};

void run_list(const CatalogueFlags& flags) {
  const std::vector<DatasetInfo> datasets = open_store_aloud(flags.store)->snapshot()->datasets();
  std::cout << (flags.json ? to_line(catalogue_json(datasets)) + "\n" : catalogue_text(datasets));
}

void run_remove(const CatalogueFlags& flags) {
  const auto store = open_existing_store(flags.store);
  const auto transaction = store->begin();
  // By its head, so that a dataset with a damaged record can go too.
  const std::vector<DatasetHead> heads = transaction->heads();
  const auto head = std::ranges::find(heads, flags.dataset, &DatasetHead::name);
  transaction->remove(head != heads.end() ? head->identity
                                          : transaction->require(flags.dataset).identity);
  transaction->commit();
  std::cout << (flags.json ? to_line({{"removed", flags.dataset}}) : "Removed " + flags.dataset)
            << '\n';
}

}  // namespace

void define_catalogue(Command& root) {
  const auto flags = std::make_shared<CatalogueFlags>();
  Command list = root.subcommand("list", "List a store's datasets");
  list.examples({"terrace-server list terrain.db"});
  add_store_argument(list, flags->store);
  list.flag("--json", "Print JSON", flags->json);
  list.action([flags] { run_list(*flags); });

  Command remove = root.subcommand("remove", "Remove a dataset");
  remove.examples({"terrace-server remove terrain.db alps"});
  add_store_argument(remove, flags->store);
  remove.argument("DATASET", "The dataset's name", into(flags->dataset));
  remove.flag("--json", "Print JSON", flags->json);
  remove.action([flags] { run_remove(*flags); });
}

}  // namespace terrace::inline server_cli
