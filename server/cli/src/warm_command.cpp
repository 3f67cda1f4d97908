#include <iostream>

#include "cache_flags.hpp"
#include "commands.hpp"
#include "interruptible_progress.hpp"
#include "store_opening.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/query/warming.hpp"

namespace terrace::inline server_cli {
namespace {

struct WarmFlags {
  std::string store;
  std::string dataset;
  CacheFlags cache;
  Warming warming;
};

void run_warm(WarmFlags flags) {
  const auto store = open_existing_store(flags.store, Opening::kAsItIs);
  const auto snapshot = store->snapshot();
  const DatasetInfo dataset = snapshot->require(flags.dataset);
  const std::string path = flags.cache.path_for(flags.store);
  if (path.empty())
    throw UsageError("there is no cache to fill; give the --cache-file that the server has");
  ProgressBar bar;
  flags.warming.progress = interruptible_progress(bar, "warming", "what was done is kept");
  DerivedCache cache(path, flags.cache.bytes());
  const std::size_t tiles =
      warm({*snapshot, cache, dataset}, snapshot->parts(dataset), flags.warming);
  bar.erase();
  if (const std::optional<Error> failure = cache.disk_failure()) throw Error(*failure);
  std::cout << "Warmed " << tiles << " tiles of " << dataset.name << ", adding "
            << bytes_text(cache.bytes_written()) << " to " << printable(path) << '\n';
  if (cache.bytes_written() > flags.cache.bytes())
    print_note("the cache has kept only the last of them; raise --cache-size, here and for serve");
}

}  // namespace

void define_warm(Command& root) {
  const auto flags = std::make_shared<WarmFlags>();
  Command command =
      root.subcommand("warm", "Fill the derived cache, so that first requests are quick");
  command.examples({"terrace-server warm terrain.db alps",
                    "terrace-server warm terrain.db alps --max-error 1,5 --cache-size 8000"});
  add_dataset_arguments(command, flags->store, flags->dataset);
  command.option("--max-error", "M,M,...", "Also code the rasters that clients get at these errors",
                 [flags](const std::string& text) {
                   for (const std::string_view error : split(text, ','))
                     flags->warming.errors.push_back(parse_tolerance(error));
                 });
  flags->cache.add_to(command);
  add_threads_flag(command, flags->warming.threads);
  command.action([flags] { run_warm(*flags); });
}

}  // namespace terrace::inline server_cli
