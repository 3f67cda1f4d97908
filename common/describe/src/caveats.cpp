#include "terrace/describe/caveats.hpp"

#include "terrace/core/error.hpp"
#include "terrace/geodesy/place_resolution.hpp"

namespace terrace::inline descriptions {

std::string looser_than_asked(Metres error) {
  return "these are the stored heights, which an import or an edit moved by up to " +
         decimal(error.value) +
         " m; for less, bring them in with a finer --precision, and no --lossy or --max-error";
}

std::optional<std::string> revision_caveat(std::span<const std::uint64_t> revisions,
                                           std::uint64_t latest) {
  if (revisions.empty() || (revisions.size() == 1 && revisions.front() == latest))
    return std::nullopt;
  std::string list = std::to_string(revisions.front());
  for (std::size_t i = 1; i < revisions.size(); ++i)
    list += (i + 1 == revisions.size() ? " and " : ", ") + std::to_string(revisions[i]);
  return (revisions.size() == 1 ? "this ground is from revision "
                                : "this ground is pieced from revisions ") +
         list + ", and the dataset has reached " + std::to_string(latest) +
         "; the error holds against each part's own revision";
}

std::vector<std::string> caveats_of(const Request& request, const Terrain& terrain,
                                    const Product& product) {
  std::vector<std::string> lines;
  const auto* box = std::get_if<DegreeBox>(&request.place);
  if (box != nullptr && looks_swapped(*box, terrain.dataset())) {
    lines.emplace_back(
        "the box runs east across 180 degrees, far from the data; if west and east are swapped, "
        "give west first");
  }
  if (const auto line = revision_caveat(terrain.revisions(), terrain.latest_revision()))
    lines.push_back(*line);
  if (!terrain.exact_voids()) {
    lines.emplace_back(
        "the voids' outlines are rough, so some real ground near them is left out too; fetch more "
        "to get it");
  }
  const auto* asked = std::get_if<MaxError>(&request.quality);
  if (!terrain.complete()) {
    lines.emplace_back(
        "not all of the answer arrived, so this is the best at hand; ask again to carry on");
  } else if (terrain.empty()) {
    lines.emplace_back("every sample of the region is void; choose a region with data");
  } else if (asked != nullptr && asked->metres < product.max_error) {
    lines.push_back(request.via == Via::kSketch
                        ? "a sketch comes no closer than " + decimal(product.max_error.value) +
                              " m here; for less, fetch a raster or a mesh"
                        : looser_than_asked(product.max_error));
  }
  if (const int levels = product.raster || terrain.is_from_heights() ? terrain.finer_levels() : 0;
      levels > 0) {
    lines.push_back("part of the region has data " + std::to_string(1 << levels) +
                    " times finer than these samples; for it, ask for a smaller box or a lower "
                    "level");
  }
  if (product.in_degrees) {
    lines.emplace_back(
        "x and y are degrees and z is metres, so a viewer will show spikes; for true proportions, "
        "ask for a .glb");
  }
  return lines;
}

}  // namespace terrace::inline descriptions
