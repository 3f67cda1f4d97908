#include <iomanip>
#include <iostream>

#include "commands.hpp"
#include "store_opening.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/history_text.hpp"
#include "terrace/ingest/history.hpp"
#include "writing.hpp"

namespace terrace::inline server_cli {
namespace {

struct HistoryFlags : WriteFlags {
  std::string store;
  std::string dataset;
  std::optional<std::uint64_t> revision;
  std::uint64_t keep = 1;
  bool json = false;
};

void run_sources(const HistoryFlags& flags) {
  const auto store = open_existing_store(flags.store, Opening::kAsItIs);
  const auto snapshot = store->snapshot();
  const DatasetInfo dataset = snapshot->require(flags.dataset);
  Json list = Json::array();
  if (!flags.json) std::cout << "ID      REVISION  LEVEL  SAMPLES           NAME\n";
  for (const auto& [source, coverage, removable] :
       list_sources(*snapshot, dataset, flags.revision.value_or(dataset.revision))) {
    if (flags.json) {
      list.push_back(source_json(source, dataset));
      list.back()["removable"] = removable;
      continue;
    }
    std::cout << std::left << std::setw(8) << source.id << std::setw(10) << source.revision
              << std::setw(7) << source.level << std::setw(18)
              << std::to_string(source.extent.width()) + " x " +
                     std::to_string(source.extent.height())
              << source_label(source) << '\n';
  }
  if (flags.json) std::cout << to_line({{"sources", list}}) << '\n';
}

void run_revert(const HistoryFlags& flags) {
  const auto store = open_existing_store(flags.store);
  const auto transaction = begin_long_write(*store, flags.dataset);
  ProgressBar bar;
  const IngestResult result = revert(*transaction, transaction->require(flags.dataset),
                                     flags.revision.value(), flags.options(bar, "reverting"));
  transaction->commit();
  bar.erase();
  std::cout << (flags.json ? to_line({{"revision", result.dataset.revision}})
                           : "Revision " + std::to_string(result.dataset.revision) +
                                 " has the ground of revision " + std::to_string(*flags.revision))
            << '\n';
}

void run_prune(const HistoryFlags& flags) {
  const auto store = open_existing_store(flags.store);
  const auto transaction = begin_long_write(*store, flags.dataset);
  ProgressBar bar;
  const DatasetInfo dataset = prune(*transaction, transaction->require(flags.dataset), flags.keep,
                                    flags.options(bar, "pruning"));
  transaction->commit();
  bar.erase();
  std::cout << (flags.json ? to_line({{"first_revision", dataset.first_kept()},
                                      {"revision", dataset.revision}})
                           : "Kept revisions " + std::to_string(dataset.first_kept()) + " to " +
                                 std::to_string(dataset.revision))
            << '\n';
}

}  // namespace

void define_history(Command& root) {
  const auto flags = std::make_shared<HistoryFlags>();
  const auto define = [&](const std::string& name, const std::string& summary,
                          const std::string& example, void (*run)(const HistoryFlags&)) {
    Command command = root.subcommand(name, summary);
    command.examples({"terrace-server " + name + " terrain.db alps" + example});
    add_dataset_arguments(command, flags->store, flags->dataset);
    command.flag("--json", "Print JSON", flags->json);
    command.action([flags, run] { run(*flags); });
    return command;
  };
  define("sources", "List the rasters and edits that a dataset is made of", "", run_sources)
      .option("--revision", "N", "Those of an earlier revision",
              into(flags->revision, parse_revision));

  Command revert =
      define("revert", "Make a new revision with the ground of an old one", " --to 7", run_revert);
  revert.option("--to", "N", "The revision to go back to", into(flags->revision, parse_revision))
      .required();
  flags->add_to(revert);

  Command prune = define("prune", "Drop old revisions for good", " --keep 100", run_prune);
  prune
      .option("--keep", "N", "How many of the latest revisions to keep",
              into(flags->keep, parse_revision))
      .required();
  add_threads_flag(prune, flags->threads);
}

}  // namespace terrace::inline server_cli
