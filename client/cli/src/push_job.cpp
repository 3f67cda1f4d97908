#include "push_job.hpp"

#include <algorithm>
#include <cmath>

#include "output.hpp"
#include "terrace/source_flags/source_flags.hpp"

namespace terrace::inline client_cli {

Mosaic open_raster(const PushJob& job, const std::optional<DatasetInfo>& target) {
  std::vector<Mosaic> mosaics = Mosaic::by_level({job.file}, job.source, target);
  if (mosaics.size() == 1) return std::move(mosaics.front());
  throw Error(Fault::kBadRequest,
              "the file holds rasters of several resolutions; push them one at a time");
}

Edit read_edit(const PushJob& job, const Mosaic& mosaic) {
  Edit edit = job.edit;
  edit.window = mosaic.extent();
  // The server carries a window that runs off a globe's last column round to its first.
  const std::int64_t turn = mosaic.columns_per_turn().value_or(0);
  const std::int64_t middle = edit.window.x0 + turn / 2;
  Window joined;
  for (const Window& part : mosaic.parts())
    joined = joined.joined(part.x1 <= middle ? part.shifted(turn, 0) : part);
  if (joined.width() < edit.window.width()) edit.window = joined;
  edit.level = mosaic.level();
  for (const SourceReport& source : mosaic.report().sources)
    check_edit_window({0, 0, source.width, source.height});
  check_coded_edit_window(edit.window);
  edit.metres.resize(edit.window.area());
  mosaic.read(edit.window, edit.metres);
  if (edit.window != mosaic.extent()) {
    std::vector<double> wrapped(edit.metres.size());
    mosaic.read(edit.window.shifted(-turn, 0), wrapped);
    std::ranges::transform(edit.metres, wrapped, edit.metres.begin(),
                           [](double own, double other) { return std::isnan(own) ? other : own; });
  }
  if (job.voids) {
    // The rectangle around a turned raster has corners that the raster does not cover.
    const std::vector<SourceReport> read = mosaic.report().sources;
    if (read.size() > 1 || read.front().resampling_error) {
      throw Error(Fault::kBadRequest,
                  "--voids needs one raster on the dataset's own grid; start from a file that "
                  "'terrace get' wrote");
    }
    for (const double height : edit.metres) edit.voids.push_back(std::isnan(height));
  }
  if (!job.voids &&
      std::ranges::all_of(edit.metres, [](double height) { return std::isnan(height); }))
    throw Error(Fault::kBadRequest,
                "every sample of the raster is void; check --nodata and --z-unit, or give --voids "
                "to make voids");
  edit.name = job.file.filename();
  return edit;
}

void send_job(const PushJob& job, const Sending& sending, const std::stop_token& stop) {
  Client client(job.url, sending.client);
  const DatasetInfo dataset = client.info(stop);
  const Mosaic mosaic = open_raster(job, dataset);
  Edit edit = read_edit(job, mosaic);
  edit.if_identity = edit.if_identity.value_or(dataset.identity);
  const ImportReport read = mosaic.report();
  const Window size = read.sources.size() == 1
                          ? Window{0, 0, read.sources[0].width, read.sources[0].height}
                          : edit.window;

  ProgressBar bar;
  const auto progress = [&](double share, bool connected) {
    bar.show(share,
             bytes_text(client.bytes_sent()) + " sent" + (connected ? "" : ", reconnecting"));
  };
  const PushReport report = client.push(std::move(edit), {stop, progress, sending.dry_run});
  bar.erase();

  Json line{{"bytes", report.bytes},
            {"max_error", report.max_error.value},
            {"width", size.width()},
            {"height", size.height()}};
  std::string text =
      std::to_string(size.width()) + " x " + std::to_string(size.height()) + " samples";
  const std::string within =
      report.max_error.value > 0 ? ", within " + decimal(report.max_error.value) + " m" : "";
  if (report.revision) {
    line.update({{"revision", *report.revision}, {"bytes_sent", client.bytes_sent()}});
    if (report.repeated) line["repeated"] = true;
    text = (report.repeated ? "already applied: an edit of this id" : "pushed     " + text) +
           " as revision " + std::to_string(*report.revision) + within + "; sent " +
           bytes_text(client.bytes_sent());
  } else {
    text = "would send " + std::to_string(report.bytes) + " bytes, for " + text + within;
  }
  std::vector<std::string> notes;
  if (mosaic.level() > dataset.finest_level)
    notes.emplace_back(
        "wherever the dataset has finer data, that stays on top; to change it, push a raster as "
        "fine as it");
  if (job.edit.max_error.value > 0 && report.max_error.value > 0)
    notes.push_back("the dataset can then promise no less than " + decimal(report.max_error.value) +
                    " m in the tiles that this edit touches");
  if (!sending.json) print_report(read);
  print_result(sending.json, line, text, notes);
}

}  // namespace terrace::inline client_cli
