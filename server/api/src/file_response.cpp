#include "file_response.hpp"

#include "terrace/core/parsing.hpp"

namespace terrace::inline api {
namespace {

// The facts of a dataset that all of its web tiles depend on. Most edits change none.
std::string shape_of(const DatasetInfo& dataset) {
  Bytes shape;
  put_varint(shape, dataset.identity);
  put_sized(shape, as_bytes(dataset.vertical_datum));
  put_window(shape, dataset.extent);
  // The plain around it lies at this height.
  put_signed(shape, dataset.lowest);
  for (const SourceLayer& layer : dataset.layers) {
    put_signed(shape, layer.level);
    for (const Window& part : parts_of(layer)) put_window(shape, part);
  }
  return std::to_string(std::hash<std::string_view>()(as_text(shape)));
}

}  // namespace

HttpResponse file_response(const char* media_type, const Export& file) {
  const Metres error = to_metres(round_error_up(file.max_error.value * kTicksPerMetre));
  HttpResponse response{200,
                        {{"Content-Type", media_type}, {"Terrace-Max-Error", decimal(error.value)}},
                        std::string(as_text(file.bytes))};
  for (const std::string& caveat : file.caveats) {
    std::string& notes = response.headers["Terrace-Notes"];
    notes += (notes.empty() ? "" : " | ") + caveat;
  }
  response.headers.insert(file.headers.begin(), file.headers.end());
  return response;
}

std::string version_of(const DatasetInfo& dataset) {
  // The datum is no part of a revision, but tiles on the ellipsoid depend on it.
  return std::to_string(dataset.revision) + "-" + std::to_string(dataset.identity) + "-" +
         std::to_string(dataset.stamp ^ checksum(as_bytes(dataset.vertical_datum)));
}

HttpResponse web_tile_response(RouteCall& call, TileSource& source, WebTile tile,
                               const std::string& kind, const MadeResponses::Make& make) {
  const DatasetInfo& dataset = source.stored_dataset();
  std::string key = shape_of(dataset) + " " + kind;
  for (const int number : {tile.zoom, tile.x, tile.y}) key += " " + std::to_string(number);
  MadeResponses& made = call.service().made;
  if (call.target().text("revision")) return made.once(version_of(dataset) + " " + key, make);
  return made.until_edited(key, call.snapshot(), source, make);
}

HttpResponse picture_response(RouteCall& call, TileSource& source, WebTile tile, Picture picture) {
  std::string kind(kPictureNames[static_cast<std::size_t>(picture)]);
  // Its colours span the dataset's heights.
  if (picture == Picture::kRelief) kind += std::to_string(source.dataset().highest);
  return web_tile_response(call, source, tile, kind, [&] {
    return HttpResponse{200,
                        {{"Content-Type", "image/png"}},
                        std::string(as_text(picture_tile(source, tile, picture)))};
  });
}

}  // namespace terrace::inline api
