#include "output.hpp"

#include <iostream>

#include "sketch_output.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/flags/client_flags.hpp"
#include "terrace/sdk/storage.hpp"
#include "terrace/terrain/sample_set.hpp"

namespace terrace::inline client_cli {
namespace {

// An error that is small beside a coarse cell is large beside the inset's cells that subdivide it.
std::optional<std::string> interpolated_verdicts_note(const Terrain& terrain) {
  if (terrain.level() >= 0) return std::nullopt;
  std::vector<Window> insets;
  for (const SourceLayer& layer : terrain.dataset().layers) {
    if (layer.level + terrain.level() >= 0) continue;
    for (const Window& part : parts_of(layer)) insets.push_back(refined(part, layer.level));
  }
  const SampleSet region(terrain.region());
  if (2 * (region & SampleSet(insets)).area() >= region.area()) return std::nullopt;
  return "most of the region lies outside the insets, and is judged on their fine grid, which "
         "leaves more in doubt; for that ground, give --level 0";
}

}  // namespace

void print_result(bool json, Json line, const std::string& text,
                  const std::vector<std::string>& notes) {
  std::vector<std::string> all = take_notices();
  all.insert(all.end(), notes.begin(), notes.end());
  if (!all.empty()) line["notes"] = all;
  std::cout << (json ? to_line(line) : text) << '\n' << std::flush;
  std::ranges::for_each(notes, print_note);
}

void print_estimate(const Estimate& estimate, bool json) {
  print_result(json,
               {{"bytes", estimate.bytes},
                {"max_error", estimate.max_error.value},
                {"revision", estimate.revision}},
               "would fetch " + std::to_string(estimate.bytes) + " bytes, for an error within " +
                   decimal(estimate.max_error.value) + " m (revision " +
                   std::to_string(estimate.revision) + ")",
               {});
}

FetchOptions watched_fetch(const Client& client, ProgressBar& bar) {
  FetchOptions options{.stop = stop_on_signal()};
  if (!bar.visible()) return options;
  bar.show(0, "waiting for the server");
  options.progress = [&](const Progress& progress) {
    const std::optional<Metres> error = progress.terrain.max_error();
    bar.show(progress.share, bytes_text(client.bytes_received()) +
                                 (error ? ", within " + decimal(error->value) + " m" : "") +
                                 (progress.connected ? "" : ", reconnecting"));
  };
  return options;
}

void write_output(const RequestFlags& flags, const Request& request, const Terrain& terrain,
                  BytesMoved bytes, bool drawn_here) {
  const ProductFile file =
      request.via == Via::kSketch
          ? write_sketched(flags.output, request, terrain, drawn_here)
          : make_product(terrain, request, flags.shaping,
                         {format_of(flags.output), flags.output, flags.threads});
  print_file(flags, terrain, file, bytes);
}

std::string origin_text(const std::string& source, BytesMoved bytes, std::uint64_t revision) {
  return "from " + (is_pack(source) ? "the pack" : bytes_text(bytes.received)) + " (revision " +
         std::to_string(revision) + ")" +
         (bytes.sent > 0 ? "; sent " + bytes_text(bytes.sent) : "");
}

void print_file(const RequestFlags& flags, const Terrain& terrain, const ProductFile& file,
                BytesMoved bytes) {
  const std::uint64_t revision = terrain.dataset().revision;
  Json line{{"bytes", bytes.received},
            {"bytes_sent", bytes.sent},
            {"max_error", file.max_error.value},
            {"revision", revision}};
  if (terrain.revisions().size() > 1) line["revisions"] = terrain.revisions();
  line.update(file.size);
  if (!file.bound.empty()) line["bound"] = file.bound;
  std::vector<std::string> notes = file.notes;
  if (!file.summary.empty() && !flags.shaping.heightmap) {
    if (const auto note = interpolated_verdicts_note(terrain)) notes.push_back(*note);
  }
  print_result(flags.json, line,
               printable(flags.output.string()) + ": " + file.size_text + " within " +
                   decimal(file.max_error.value) + " m, " +
                   origin_text(flags.url, bytes, revision) +
                   (file.summary.empty() ? "" : "\n" + file.summary) +
                   (file.bound.empty() ? "" : "\nbound: " + file.bound),
               notes);
}

}  // namespace terrace::inline client_cli
