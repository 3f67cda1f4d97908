#include "terrace/formats/file_kind.hpp"

#include "terrace/core/error.hpp"
#include "terrace/files/spelling.hpp"

namespace terrace {

FileKind file_kind_of(const std::filesystem::path& path) {
  const std::string extension = extension_of(path.native());
  for (const auto& [known, kind] : {std::pair{".tif", FileKind::kGeoTiff},
                                    {".tiff", FileKind::kGeoTiff},
                                    {".asc", FileKind::kAsciiGrid},
                                    {".png", FileKind::kPng},
                                    {".obj", FileKind::kObj},
                                    {".ply", FileKind::kPly},
                                    {".glb", FileKind::kGlb},
                                    {".geojson", FileKind::kGeoJson},
                                    {".gpkg", FileKind::kGeoPackage}}) {
    if (extension == known) return kind;
  }
  throw Error(
      Fault::kBadRequest,
      "the name " + in_quotes(path.string()) +
          " picks no format; end it in .tif, .asc, .png, .obj, .ply, .glb, .geojson or .gpkg");
}

}  // namespace terrace
