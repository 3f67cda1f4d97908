#include <algorithm>

#include "commands.hpp"
#include "held_text.hpp"
#include "output.hpp"
#include "request_flags.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/flags/client_flags.hpp"
#include "terrace/geodesy/place_resolution.hpp"

namespace terrace::inline client_cli {
namespace {

struct PackFlags {
  std::string source;
  std::string new_url;
  ClientOptions client;
  RegionFlags region;
  std::filesystem::path clip;
  std::optional<Metres> max_error;
  Via via = Via::kGrid;
  std::optional<int> level;
  std::filesystem::path output;
  bool update = false;
  bool dry_run = false;
  bool json = false;
};

std::filesystem::path parse_pack_name(const std::string& text) {
  if (text.ends_with(".terrace")) return text;
  throw UsageError(in_quotes(text) + " is not a pack's name; end it with .terrace");
}

void print_pack(const PackFlags& flags, const std::filesystem::path& path, const Client& client) {
  const HeldDataset held = describe_pack(path);
  Metres worst;
  for (const HeldArea& area : held.areas) worst = std::max(worst, area.max_error);
  Json line{{"bytes", client.bytes_received()},
            {"bytes_sent", client.bytes_sent()},
            {"max_error", worst.value},
            {"revision", held.dataset.revision}};
  line.update(held_json(held));
  std::vector<std::string> notes;
  if (flags.max_error && *flags.max_error < std::min(worst, to_metres(held.dataset.loss)))
    notes.push_back(looser_than_asked(to_metres(held.dataset.loss)));
  print_result(flags.json, line,
               "pack       " + printable(path.string()) + "\n" + held_text(held) + "received   " +
                   bytes_text(client.bytes_received()) + "; sent " +
                   bytes_text(client.bytes_sent()),
               notes);
}

void run_update(const PackFlags& flags) {
  if (!is_pack(flags.source) || is_pack(flags.new_url))
    throw UsageError(
        "--update takes a pack, and then any new URL; write 'terrace pack --update F.terrace "
        "[URL]'");
  Client client(flags.new_url.empty() ? describe_pack(flags.source).urls.front() : flags.new_url,
                flags.client);
  ProgressBar bar;
  client.update_pack(flags.source, watched_fetch(client, bar));
  bar.erase();
  print_pack(flags, flags.source, client);
}

void run_pack(const PackFlags& flags) {
  if (!flags.new_url.empty())
    throw UsageError(in_quotes(flags.new_url) + " is not understood; name the pack with -o");
  if (!flags.max_error) throw UsageError("no error is given; add --max-error M");
  if (flags.output.empty() && !flags.dry_run)
    throw UsageError("no output is given; add -o FILE.terrace");
  const Place place = flags.clip.empty() ? flags.region.place(flags.source, flags.client)
                                         : box_around(read_outlines(flags.clip));
  const Request request{place, MaxError{*flags.max_error}, flags.via, flags.level, true};
  Client client(flags.source, flags.client);
  if (flags.dry_run) {
    print_estimate(client.estimate_pack(request), flags.json);
    return;
  }
  ProgressBar bar;
  client.pack(flags.output, request, watched_fetch(client, bar));
  bar.erase();
  print_pack(flags, flags.output, client);
}

}  // namespace

void define_pack(Command& root) {
  const auto flags = std::make_shared<PackFlags>();
  flags->client.resolve_place = resolve_place;
  Command command = root.subcommand("pack", "Keep a region in one file that works with no server");
  command.examples(
      {"terrace pack http://127.0.0.1:8470/hills --bbox 1.2,42.4,1.6,42.7 --max-error 2 -o "
       "camp.terrace",
       "terrace pack --update camp.terrace"});
  command.argument("URL", "http[s]://HOST:PORT/DATASET; with --update, the pack",
                   into(flags->source, parse_source));
  command.optional_argument("NEW_URL",
                            "With --update, where the dataset is now (default: where it was)",
                            into(flags->new_url, parse_source));
  std::vector<Option> making = flags->region.add_to(command);
  Option clip =
      command.option("--clip", "FILE", "The box around these polygons", into(flags->clip));
  for (const Option& option : making) clip.excludes(option);
  making.push_back(clip);
  making.push_back(command.option("-o,--output", "FILE.terrace", "The pack to make, or to add to",
                                  into(flags->output, parse_pack_name)));
  making.push_back(command.option("--max-error", "M",
                                  "The vertical error allowed at any sample, in metres",
                                  into(flags->max_error, parse_tolerance)));
  making.push_back(command.option("--via", "mesh|grid",
                                  "The stream (default: grid, which is the smaller)",
                                  into(flags->via, [](const std::string& text) {
                                    return static_cast<Via>(parse_choice(text, {"mesh", "grid"}));
                                  })));
  making.push_back(command.option(
      "--level", "L", "With insets, only this level's samples (default: each source's own)",
      into(flags->level, whole_within(-limits::kMaxLevel, limits::kMaxLevel))));
  making.push_back(
      command.flag("--dry-run", "Print the size and the error, and fetch nothing", flags->dry_run));
  Option update =
      command.flag("--update", "Fetch what has changed in the pack's regions", flags->update);
  for (const Option& option : making) update.excludes(option);
  command.flag("--json", "Print one line of JSON", flags->json);
  add_client_flags(command, flags->client);
  command.action([flags] { (flags->update ? run_update : run_pack)(*flags); });
}

}  // namespace terrace::inline client_cli
