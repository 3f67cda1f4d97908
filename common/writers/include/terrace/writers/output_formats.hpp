#pragma once

// The one table of formats that Terrace writes, for the programs, HTTP and the catalogue.

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <variant>

#include "terrace/core/curve.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/core/mesh.hpp"

namespace terrace::inline writers {

class Destination;
class OutputStream;
struct RasterFacts;

using RasterWriter = void (*)(const Destination&, const HeightField&, const RasterFacts&);
using MeshWriter = void (*)(OutputStream&, const Mesh&, const GridGeometry&);
using CurveWriter = void (*)(const Destination&, std::span<const Curve>, const GridGeometry&);

struct OutputFormat {
  std::string_view extension;  // in lower case, with no dot
  std::variant<RasterWriter, MeshWriter, CurveWriter, std::monostate> writer;
  const char* media_type = nullptr;  // null if HTTP does not serve it
  const char* button = nullptr;      // null if the catalogue does not offer it
  std::string_view other_extension;
  bool needs_prj = false;     // whether the CRS goes in a file beside it
  bool in_crs_units = false;  // whether it is a model whose x and y are not made into metres
  const char* contour_driver = nullptr;  // GDAL's, if it can hold contours and polygons
  bool holds_map = false;
  bool holds_heightmap = false;

  [[nodiscard]] bool is_served() const { return media_type != nullptr; }
  template <class Writer>
  [[nodiscard]] bool has() const {
    return std::holds_alternative<Writer>(writer);
  }
  [[nodiscard]] bool is_mesh() const { return has<MeshWriter>(); }
  [[nodiscard]] bool is_curves() const { return has<CurveWriter>(); }
};

std::span<const OutputFormat> output_formats();

// As in ".obj, .ply or .glb", where `dot` is "."; of those that `wanted` accepts, or of all.
std::string list_extensions(std::string_view dot,
                            const std::function<bool(const OutputFormat&)>& wanted = {});

// By extension, in any letter case. Throws, listing the extensions, if it is none of them.
const OutputFormat& format_of(const std::filesystem::path& path);

}  // namespace terrace::inline writers
