#include "stream_versions.hpp"

#include <algorithm>

#include "mesh_selection.hpp"
#include "seal_selection.hpp"

namespace terrace::inline query {
namespace {

template <class Picker>
using StreamVersion = std::pair<StreamKind, Picker>;

// The newest first. Every client reads the last.
constexpr auto kMeshVersions = std::to_array<StreamVersion<MeshPicker>>({
    {StreamKind::kMesh, pick_mesh_slices},
});
constexpr auto kRasterVersions = std::to_array<StreamVersion<RasterPicker>>({
    {StreamKind::kStackedSeal, pick_stacked_seals},
    {StreamKind::kSeal, pick_first_seal},
});

auto newest_read(const Planning& planning, const auto& versions) {
  return std::ranges::find_if(versions,
                              [&](const auto& version) { return planning.reads(version.first); })
      ->second;
}

}  // namespace

MeshPicker mesh_picker_for(const Planning& planning) {
  return newest_read(planning, kMeshVersions);
}

RasterPicker raster_picker_for(const Planning& planning) {
  return newest_read(planning, kRasterVersions);
}

}  // namespace terrace::inline query
