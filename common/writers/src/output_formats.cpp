#include "terrace/writers/output_formats.hpp"

#include <array>

#include "curve_writers.hpp"
#include "mesh_writers.hpp"
#include "raster_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/files/spelling.hpp"

namespace terrace {

std::span<const OutputFormat> output_formats() {
  static constexpr auto kFormats = std::to_array<OutputFormat>({
      {FileKind::kGeoTiff, "tif", write_geotiff, "image/tiff", "GeoTIFF", "tiff"},
      {FileKind::kAsciiGrid, "asc", write_ascii_grid},
      {FileKind::kPng, "png", write_relief_picture, "image/png", "PNG relief"},
      {FileKind::kObj, "obj", write_obj, "model/obj", "OBJ"},
      {FileKind::kPly, "ply", write_ply, "application/x-ply", "PLY"},
      {FileKind::kGlb, "glb", write_glb, "model/gltf-binary", "glTF"},
      {FileKind::kGeoJson, "geojson", write_geojson_curves, "application/geo+json"},
      {FileKind::kGeoPackage, "gpkg", write_geopackage_curves},
  });
  return kFormats;
}

const OutputFormat& format_of(FileKind kind) {
  return *std::ranges::find(output_formats(), kind, &OutputFormat::kind);
}

std::string list_extensions(std::string_view dot,
                            const std::function<bool(const OutputFormat&)>& wanted) {
  std::string list;
  for (const OutputFormat& format : output_formats()) {
    if (wanted && !wanted(format)) continue;
    list.append(list.empty() ? "" : ", ").append(dot).append(format.extension);
  }
  const std::size_t last = list.rfind(',');
  return last == std::string::npos ? list : list.replace(last, 1, " or");
}

FileKind file_kind_of(const std::filesystem::path& path) {
  const std::string extension = extension_of(path.native());
  for (const OutputFormat& format : output_formats()) {
    for (const std::string_view known : {format.extension, format.other_extension}) {
      if (!known.empty() && extension == "." + std::string(known)) return format.kind;
    }
  }
  throw Error(Fault::kBadRequest, "the name " + in_quotes(path.string()) +
                                      " picks no format; end it in " + list_extensions("."));
}

}  // namespace terrace
