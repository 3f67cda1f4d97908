#include <algorithm>
#include <iostream>

#include "commands.hpp"
#include "held_text.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/flags/client_flags.hpp"

namespace terrace::inline client_cli {
namespace {

struct CacheFlags {
  std::filesystem::path folder = default_cache_folder();
  std::string dataset;
  bool json = false;

  void add_to(Command& command) {
    command.optional_argument("DATASET", "Only the one with this name or URL", into(dataset));
    command.option("--cache", "DIR", "The cache's folder (default: the XDG cache folder)",
                   into(folder));
    command.flag("--json", "Print one line of JSON", json);
  }
};

std::vector<HeldDataset> chosen_datasets(const CacheFlags& flags) {
  std::vector<HeldDataset> all = describe_cache(flags.folder);
  if (flags.dataset.empty()) return all;
  const std::string url =
      flags.dataset.find("://") == std::string::npos ? "" : parse_source(flags.dataset);
  std::erase_if(all, [&](const HeldDataset& held) {
    return held.dataset.name != flags.dataset && std::ranges::count(held.urls, url) == 0;
  });
  if (!all.empty()) return all;
  throw Error(Fault::kNotFound, "the cache has nothing of " + in_quotes(flags.dataset) +
                                    "; see 'terrace cache list'");
}

void run_cache_list(const CacheFlags& flags) {
  Json list = Json::array();
  std::string text;
  for (const HeldDataset& held : chosen_datasets(flags)) {
    Json entry{{"name", held.dataset.name}, {"revision", held.dataset.revision}};
    entry.update(held_json(held));
    list.push_back(std::move(entry));
    text += (text.empty() ? "dataset    " : "\ndataset    ") + printable(held.dataset.name) + "\n" +
            held_text(held);
  }
  if (text.empty()) text = "The cache is empty.\n";
  std::cout << (flags.json ? to_line({{"datasets", list}}) + "\n" : text);
}

void run_cache_clear(const CacheFlags& flags) {
  std::uint64_t freed = 0;
  if (flags.dataset.empty()) {
    freed = clear_cache(flags.folder);
  } else {
    for (const HeldDataset& held : chosen_datasets(flags))
      freed += clear_cache(flags.folder, held.dataset.identity);
  }
  std::cout << (flags.json ? to_line({{"freed", freed}}) : "freed " + bytes_text(freed)) << '\n';
}

}  // namespace

void define_cache(Command& root) {
  const auto flags = std::make_shared<CacheFlags>();
  Command cache = root.subcommand("cache", "List or clear what the cache holds");
  cache.examples({"terrace cache list", "terrace cache clear hills"});
  Command list = cache.subcommand("list", "Print each dataset's areas, errors, revisions and size");
  list.examples({"terrace cache list --json"});
  flags->add_to(list);
  list.action([flags] { run_cache_list(*flags); });
  Command clear = cache.subcommand("clear", "Drop what is held; queued edits stay");
  clear.examples({"terrace cache clear hills"});
  flags->add_to(clear);
  clear.action([flags] { run_cache_clear(*flags); });
}

}  // namespace terrace::inline client_cli
