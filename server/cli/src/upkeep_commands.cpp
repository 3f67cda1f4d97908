#include <iostream>
#include <map>

#include "commands.hpp"
#include "interruptible_progress.hpp"
#include "store_opening.hpp"
#include "terrace/audit/audit.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/ingest/soundness.hpp"
#include "terrace/store/backup.hpp"
#include "writing.hpp"

namespace terrace::inline server_cli {
namespace {

struct UpkeepFlags {
  std::string store;
  std::string target;
  bool json = false;
  bool repair = false;
  bool replace = false;
  int threads = 1;
};

std::string counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

Json audit_json(const Audit& audit) {
  Json problems = Json::array();
  for (const auto& [dataset, tile, what, repairable] : audit.problems) {
    problems.push_back({{"dataset", dataset.empty() ? Json() : Json(dataset)},
                        {"tile", tile ? Json(to_string(*tile)) : Json()},
                        {"problem", what},
                        {"repairable", repairable}});
  }
  return {{"ok", problems.empty()},
          {"datasets", audit.datasets},
          {"tiles", audit.tiles},
          {"problems", problems}};
}

std::string problem_text(const Problem& problem) {
  return (problem.tile ? "tile " + to_string(*problem.tile) + " of " : "") +
         (problem.dataset.empty() ? "the store" : in_quotes(problem.dataset)) +
         (problem.repairable ? " is stale: " : " is damaged: ") + problem.what;
}

// Returns each mended dataset's name, with its new revision.
std::map<std::string, std::uint64_t> repair_datasets(Store& store, const Audit& audit,
                                                     const IngestOptions& options) {
  std::map<std::string, std::uint64_t> mended;
  for (const Problem& problem : audit.problems) {
    if (!problem.repairable || mended.contains(problem.dataset)) continue;
    const auto transaction = begin_long_write(store, problem.dataset);
    const DatasetInfo dataset = transaction->require(problem.dataset);
    const std::optional<IngestResult> result = repair(*transaction, dataset, options);
    transaction->commit();
    mended[problem.dataset] = result ? result->dataset.revision : dataset.revision;
  }
  return mended;
}

void run_check(const UpkeepFlags& flags) {
  ProgressBar bar;
  const auto progress = interruptible_progress(bar, "checking");
  const auto store =
      open_existing_store(flags.store, flags.repair ? Opening::kUpgrade : Opening::kAsItIs);
  Audit audit = audit_store(*store->snapshot(), flags.threads, progress);
  std::map<std::string, std::uint64_t> mended;
  if (flags.repair) {
    mended = repair_datasets(*store, audit,
                             {.threads = flags.threads,
                              .progress = interruptible_progress(bar, "repairing"),
                              .author = local_user()});
  }
  if (!mended.empty()) audit = audit_store(*store->snapshot(), flags.threads, progress);
  bar.erase();
  if (flags.json) {
    Json json = audit_json(audit);
    if (flags.repair) json["repaired"] = mended;
    std::cout << to_line(json) << '\n';
  } else {
    for (const auto& [name, revision] : mended)
      std::cout << "Repaired " << in_quotes(name) << ", as revision " << revision << '\n';
    for (const Problem& problem : audit.problems) std::cout << problem_text(problem) << '\n';
    std::cout << "Checked " << counted(audit.tiles, "tile") << " in "
              << counted(audit.datasets, "dataset") << ": "
              << (audit.problems.empty() ? "ok" : counted(audit.problems.size(), "problem"))
              << '\n';
  }
  if (audit.problems.empty()) return;
  const Problem& worst = *std::ranges::min_element(audit.problems, {}, &Problem::repairable);
  throw Error(Fault::kDamaged,
              problem_text(worst) +
                  (worst.repairable && !flags.repair
                       ? "; mend it with 'terrace-server check --repair'"
                       : "; restore the store from a backup, or remove the dataset and import it "
                         "again"));
}

Json totals_json(const BackupTotals& totals) {
  return {{"datasets", totals.datasets}, {"tiles", totals.tiles}, {"bytes", totals.bytes}};
}

std::string totals_text(const BackupTotals& totals) {
  return counted(totals.tiles, "tile") + " in " + counted(totals.datasets, "dataset") + ", " +
         bytes_text(totals.bytes);
}

void run_backup(const UpkeepFlags& flags) {
  ProgressBar bar;
  const BackupTotals totals =
      back_up(*open_existing_store(flags.store, Opening::kAsItIs)->snapshot(), flags.target,
              interruptible_progress(bar, "copying"));
  bar.erase();
  std::cout << (flags.json ? to_line(totals_json(totals)) : "Copied " + totals_text(totals))
            << '\n';
}

void run_restore(const UpkeepFlags& flags) {
  ProgressBar bar;
  const auto [totals, kept_tokens, set_aside] =
      restore_store(*open_existing_store(flags.store, Opening::kAsItIs)->snapshot(), flags.target,
                    flags.replace, interruptible_progress(bar, "restoring"));
  bar.erase();
  std::cout << (flags.json ? to_line(totals_json(totals)) : "Restored " + totals_text(totals))
            << '\n';
  if (!set_aside.empty())
    print_note("the damaged file is now " + in_quotes(set_aside) + "; start its servers again");
  if (!kept_tokens)
    print_note("the tokens are the backup's; revoke again any that you have revoked since");
}

}  // namespace

void define_upkeep(Command& root) {
  const auto flags = std::make_shared<UpkeepFlags>();
  const std::string store_help = "An SQLite file or a postgresql:// URL";
  Command check =
      root.subcommand("check", "Verify a store, and that it serves what its sources give");
  check.examples({"terrace-server check terrain.db"});
  check.argument("STORE", store_help, into(flags->store));
  check.flag("--repair", "Rebuild stale ground from the sources, as a new revision", flags->repair);
  check.flag("--json", "Print JSON", flags->json);
  add_threads_flag(check, flags->threads);
  check.action([flags] { run_check(*flags); });

  Command backup = root.subcommand("backup", "Copy a store, even while it is served");
  backup.examples({"terrace-server backup terrain.db monday.db",
                   "terrace-server backup terrain.db postgresql://terrace@localhost/terrain"});
  backup.argument("STORE", store_help, into(flags->store));
  backup.argument("TARGET", "A new file, or a database that holds no store", into(flags->target));
  backup.flag("--json", "Print JSON", flags->json);
  backup.action([flags] { run_backup(*flags); });

  Command restore = root.subcommand("restore", "Put a backup's datasets in place of a store's");
  restore.examples({"terrace-server restore monday.db terrain.db --replace"});
  restore.argument("BACKUP", store_help, into(flags->store));
  restore.argument("STORE", "The store to restore, which may be missing, damaged or being served",
                   into(flags->target));
  restore.flag("--replace", "Go ahead though the store's present datasets are lost",
               flags->replace);
  restore.flag("--json", "Print JSON", flags->json);
  restore.action([flags] { run_restore(*flags); });
}

}  // namespace terrace::inline server_cli
