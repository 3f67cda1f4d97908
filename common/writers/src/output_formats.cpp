#include "terrace/writers/output_formats.hpp"

#include <array>

#include "curve_writers.hpp"
#include "mesh_writers.hpp"
#include "raster_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/files/spelling.hpp"

namespace terrace::inline writers {

std::span<const OutputFormat> output_formats() {
  static constexpr auto kFormats = std::to_array<OutputFormat>({
      {"tif", write_geotiff, "image/tiff", "GeoTIFF", "tiff"},
      {.extension = "asc", .writer = write_ascii_grid, .needs_prj = true},
      {"xyz", write_xyz, "text/plain"},
      {.extension = "png",
       .writer = write_relief_picture,
       .media_type = "image/png",
       .button = "PNG relief",
       .holds_map = true,
       .holds_heightmap = true},
      {.extension = "r16",
       .writer = std::monostate(),
       .media_type = "application/octet-stream",
       .other_extension = "raw",
       .holds_heightmap = true},
      {.extension = "kmz",
       .writer = write_kmz,
       .media_type = "application/vnd.google-earth.kmz",
       .holds_map = true},
      {.extension = "pdf",
       .writer = std::monostate(),
       .media_type = "application/pdf",
       .holds_map = true},
      {"obj", write_obj, "model/obj", "OBJ", {}, false, true},
      {"ply", write_ply, "application/x-ply", "PLY", {}, false, true},
      {"glb", write_glb, "model/gltf-binary", "glTF"},
      {"stl", write_stl, "model/stl"},
      {.extension = "geojson",
       .writer = write_geojson_curves,
       .media_type = "application/geo+json",
       .contour_driver = "GeoJSON"},
      {.extension = "gpkg",
       .writer = write_geopackage_curves,
       .media_type = "application/geopackage+sqlite3",
       .contour_driver = "GPKG"},
      {.extension = "dxf",
       .writer = std::monostate(),
       .media_type = "image/vnd.dxf",
       .contour_driver = "DXF"},
  });
  return kFormats;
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

const OutputFormat& format_of(const std::filesystem::path& path) {
  const std::string extension = extension_of(path.native());
  for (const OutputFormat& format : output_formats()) {
    for (const std::string_view known : {format.extension, format.other_extension}) {
      if (!known.empty() && extension == "." + std::string(known)) return format;
    }
  }
  throw Error(Fault::kBadRequest, "the name " + in_quotes(path.string()) +
                                      " picks no format; end it in " + list_extensions("."));
}

}  // namespace terrace::inline writers
