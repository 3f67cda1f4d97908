#include <cmath>
#include <iostream>

#include "commands.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/rasters/mosaic.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/source_flags/source_flags.hpp"

namespace terrace::inline client_cli {
namespace {

struct PushFlags {
  std::string url;
  ClientOptions client;
  std::filesystem::path file;
  SourceOptions source;
  Edit edit;
  bool voids = false;
  bool json = false;
};

void run_push(const PushFlags& flags) {
  Client client(flags.url, flags.client);
  const DatasetInfo dataset = client.info();
  const std::vector<Mosaic> mosaics = Mosaic::by_level({flags.file}, flags.source, dataset);
  if (mosaics.size() > 1)
    throw Error(Fault::kBadRequest,
                "the file holds rasters of several resolutions; push them one at a time");
  const Mosaic& mosaic = mosaics.front();
  Edit edit = flags.edit;
  edit.window = mosaic.extent();
  // The server carries a window that runs off a globe's last column round to its first.
  const std::int64_t turn = mosaic.columns_per_turn().value_or(0);
  const std::int64_t middle = edit.window.x0 + turn / 2;
  Window joined;
  for (const Window& part : mosaic.parts())
    joined = joined.joined(part.x1 <= middle ? part.shifted(turn, 0) : part);
  if (joined.width() < edit.window.width()) edit.window = joined;
  edit.level = mosaic.level();
  edit.if_identity = dataset.identity;
  check_edit_window(edit.window);
  edit.metres.resize(edit.window.area());
  mosaic.read(edit.window, edit.metres);
  if (edit.window != mosaic.extent()) {
    std::vector<double> wrapped(edit.metres.size());
    mosaic.read(edit.window.shifted(-turn, 0), wrapped);
    std::ranges::transform(edit.metres, wrapped, edit.metres.begin(),
                           [](double own, double other) { return std::isnan(own) ? other : own; });
  }
  if (flags.voids) {
    // The rectangle around a turned raster has corners that the raster does not cover.
    const std::vector<SourceReport> read = mosaic.report().sources;
    if (read.size() > 1 || read.front().resampling_error) {
      throw Error(Fault::kBadRequest,
                  "--voids needs one raster on the dataset's own grid; start from a file that "
                  "'terrace get' wrote");
    }
    for (const double height : edit.metres) edit.voids.push_back(std::isnan(height));
  }
  edit.name = flags.file.filename();
  const Window window = edit.window;
  const std::uint64_t revision = client.push(std::move(edit));
  if (mosaic.level() > dataset.finest_level) {
    std::cerr << "note: wherever the dataset has finer data, that stays on top; to change it, push "
                 "a raster as fine as it\n";
  }
  if (flags.json) {
    std::cout << to_line({{"revision", revision}}) << '\n';
    return;
  }
  print_report(mosaic.report());
  std::cout << "pushed     " << window.width() << " x " << window.height()
            << " samples as revision " << revision << '\n';
}

}  // namespace

void define_push(Command& root) {
  const auto flags = std::make_shared<PushFlags>();
  Command command = root.subcommand("push", "Send a raster as an edit");
  command.examples({"terrace push http://127.0.0.1:8470/site trench.tif --token \"$TOKEN\"",
                    "terrace push http://127.0.0.1:8470/site survey.tif --if-revision 7"});
  add_url_argument(command, flags->url);
  command.argument("FILE", "A raster; its voids leave the dataset as it is", into(flags->file));
  command.option("--if-revision", "N", "Only if the dataset is still at this revision",
                 into(flags->edit.if_revision, [](const std::string& text) {
                   return static_cast<std::uint64_t>(parse_whole(text, 0, INT64_MAX));
                 }));
  command.option("--id", "TEXT",
                 "Names the edit, so that running this again does not apply it twice",
                 into(flags->edit.id));
  command.option("-m,--message", "TEXT", "Why, for the log",
                 into(flags->edit.message, parse_description));
  command.flag("--voids", "Make the dataset void where the raster is", flags->voids);
  add_source_flags(command, flags->source, flags->edit.precision);
  command.flag("--json", "Print one line of JSON", flags->json);
  add_client_flags(command, flags->client);
  command.action([flags] { run_push(*flags); });
}

}  // namespace terrace::inline client_cli
