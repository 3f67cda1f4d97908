#include <filesystem>
#include <iostream>
#include <set>

#include "commands.hpp"
#include "store_opening.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/describe/dataset_text.hpp"
#include "terrace/geodesy/vertical_datum.hpp"
#include "terrace/ingest/history.hpp"
#include "writing.hpp"

namespace terrace::inline server_cli {
namespace {

struct CatalogueFlags : WriteFlags {
  std::string store;
  std::string dataset;
  std::string new_name;
  std::optional<std::string> source;
  std::optional<std::string> description;
  std::optional<std::string> attribution;
  std::optional<std::string> vertical_datum;
  std::optional<std::string> fallback;
  bool json = false;
};

void run_list(const CatalogueFlags& flags) {
  const auto [datasets, unreadable] = open_store_aloud(flags.store)->snapshot()->list();
  if (flags.json || !datasets.empty() || unreadable.empty())
    std::cout << (flags.json ? to_line(catalogue_json(datasets)) + "\n" : catalogue_text(datasets));
  if (!unreadable.empty()) throw Error(unreadable.begin()->second);
}

// By id; or by name, which for a folder or an archive means all that came from it.
std::vector<std::uint64_t> sources_called(const std::string& given,
                                          std::span<const ListedSource> all) {
  const std::filesystem::path path = std::filesystem::path(given + "/").parent_path();
  std::vector<std::uint64_t> ids;
  std::set<std::uint64_t> revisions;
  for (const auto& [source, coverage, removable] : all) {
    if (given == std::to_string(source.id)) return {source.id};
    const std::filesystem::path name = source.name;
    if (name.empty() ||
        (name != path && name.filename() != path.filename() && *name.begin() != path.filename()))
      continue;
    ids.push_back(source.id);
    revisions.insert(source.revision);
  }
  const bool one_package = std::ranges::none_of(all, [&](const ListedSource& other) {
    return std::filesystem::path(other.info.name).filename() == path.filename();
  });
  if (ids.size() == 1 || (revisions.size() == 1 && one_package)) return ids;
  throw Error(ids.empty() ? Fault::kNotFound : Fault::kBadRequest,
              (ids.empty() ? "no source is called " : "several sources are called ") +
                  in_quotes(given) + "; give an id from 'terrace-server sources'");
}

void remove_source(Transaction& transaction, const CatalogueFlags& flags,
                   const std::string& given) {
  const DatasetInfo dataset = transaction.require(flags.dataset);
  const std::vector<std::uint64_t> ids =
      sources_called(given, list_sources(transaction, dataset, dataset.revision));
  ProgressBar bar;
  const std::uint64_t revision =
      remove_sources(transaction, dataset, ids, flags.options(bar, "removing")).dataset.revision;
  transaction.commit();
  bar.erase();
  std::cout << (flags.json
                    ? to_line({{"removed_sources", ids}, {"revision", revision}})
                    : "Revision " + std::to_string(revision) + " is without " + in_quotes(given))
            << '\n';
}

void run_set(const CatalogueFlags& flags) {
  if (!flags.description && !flags.attribution && !flags.vertical_datum && !flags.fallback)
    throw UsageError(
        "nothing is to be set; add --description, --attribution, --vertical-datum or --fallback");
  const auto store = open_existing_store(flags.store);
  const auto claim = store->claim(flags.dataset);
  const auto transaction = store->begin();
  DatasetInfo dataset = transaction->require(flags.dataset);
  dataset.description = flags.description.value_or(dataset.description);
  dataset.attribution = flags.attribution.value_or(dataset.attribution);
  dataset.fallback = flags.fallback.value_or(dataset.fallback);
  if (!flags.fallback.value_or("").empty() &&
      (dataset.fallback == dataset.name || dataset.geometry.local() ||
       transaction->require(dataset.fallback).geometry.local()))
    throw Error(Fault::kBadRequest,
                "a fallback is another dataset, and both must lie on the Earth; name a wider one");
  const std::string datum = flags.vertical_datum.value_or(dataset.vertical_datum);
  dataset.relabelled |= std::exchange(dataset.vertical_datum, datum) != datum;
  transaction->put(dataset, "");
  transaction->commit();
  std::cout << (flags.json ? to_line(dataset_json(dataset)) + "\n" : dataset_text(dataset));
}

void replace_fallback(Transaction& transaction, const std::string& from, const std::string& to) {
  for (DatasetInfo& dataset : transaction.list().datasets) {
    if (std::exchange(dataset.fallback, to) == from) transaction.put(dataset, "");
  }
}

void run_rename(const CatalogueFlags& flags) {
  const auto store = open_existing_store(flags.store);
  const auto claim = store->claim(flags.dataset);
  const auto transaction = store->begin();
  transaction->rename(transaction->require(flags.dataset), flags.new_name);
  if (transaction->is_claimed(flags.new_name)) throw StoreBusy::with_dataset(flags.new_name);
  replace_fallback(*transaction, flags.dataset, flags.new_name);
  transaction->commit();
  note_if_route(flags.new_name);
  std::cout << "Renamed " << flags.dataset << " to " << flags.new_name << '\n';
}

void run_remove(const CatalogueFlags& flags) {
  const auto store = open_existing_store(flags.store);
  if (flags.source)
    return remove_source(*begin_long_write(*store, flags.dataset), flags, *flags.source);
  const auto claim = store->claim(flags.dataset);
  const auto transaction = store->begin();
  // By its head, so that a dataset with a damaged record can go too.
  const std::vector<DatasetHead> heads = transaction->heads();
  const auto head = std::ranges::find(heads, flags.dataset, &DatasetHead::name);
  // A later dataset of that name must not show through one that its readers may not see.
  replace_fallback(*transaction, flags.dataset, "");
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

  Command set = root.subcommand("set", "Change what a dataset says of itself, and no height");
  set.examples({"terrace-server set terrain.db alps --attribution 'NASA SRTM'"});
  add_dataset_arguments(set, flags->store, flags->dataset);
  add_credit_flags(set, flags->description, flags->attribution);
  set.option("--vertical-datum", "NAME", "What its heights are measured from, such as EGM96",
             into(flags->vertical_datum, canonical_vertical_datum));
  set.option("--fallback", "DATASET", "What web maps show around it; '' for a level plain",
             into(flags->fallback));
  set.flag("--json", "Print JSON", flags->json);
  set.action([flags] { run_set(*flags); });

  Command rename = root.subcommand("rename", "Rename a dataset; its tokens follow");
  rename.examples({"terrace-server rename terrain.db alps tyrol"});
  add_dataset_arguments(rename, flags->store, flags->dataset);
  rename.argument("NEW", "Its new name", into(flags->new_name, parse_dataset_name));
  rename.action([flags] { run_rename(*flags); });

  Command remove = root.subcommand("remove", "Remove a dataset, or one of its sources");
  remove.examples({"terrace-server remove terrain.db alps --source survey_in_feet.tif",
                   "terrace-server remove terrain.db alps"});
  add_dataset_arguments(remove, flags->store, flags->dataset);
  remove.option("--source", "ID|NAME", "Only this source, as a new revision", into(flags->source));
  flags->add_to(remove);
  remove.flag("--json", "Print JSON", flags->json);
  remove.action([flags] { run_remove(*flags); });
}

}  // namespace terrace::inline server_cli
