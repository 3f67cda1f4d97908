#include "band_choice.hpp"

#include "terrace/files/spelling.hpp"

namespace terrace::inline rasters {
namespace {

int choose_layer(const std::vector<std::string>& names, const std::string& kind,
                 std::optional<int> asked, const SourceFile& file) {
  constexpr int kListed = 12;
  const int count = static_cast<int>(names.size());
  if (asked && *asked >= 1 && *asked <= count) return *asked;
  if (!asked && count == 1) return 1;
  if (!asked && std::ranges::count_if(names, names_heights) == 1) {
    return static_cast<int>(std::ranges::find_if(names, names_heights) - names.begin()) + 1;
  }
  std::string list;
  for (int i = 0; i < std::min(count, kListed); ++i) {
    list += (i == 0 ? "" : ", ") + std::to_string(i + 1);
    if (!names[i].empty()) list += " " + in_quotes(names[i]);
  }
  if (count > kListed) list += " and so on to " + std::to_string(count);
  file.refuse(
      (asked ? "has no " + kind + " " + std::to_string(*asked) : "has several " + kind + "s") +
      "; give --band with the one that holds heights: " + list);
}

}  // namespace

bool is_picture(GDALDataset& dataset) {
  if (dataset.GetRasterCount() == 0) return false;
  GDALRasterBand& first = *dataset.GetRasterBand(1);
  const GDALColorInterp colour = first.GetColorInterpretation();
  return colour == GCI_RedBand || colour == GCI_BlueBand ||
         (colour == GCI_PaletteIndex && first.GetRasterDataType() == GDT_Byte);
}

int alpha_band_of(GDALDataset& dataset) {
  for (GDALRasterBand* band : dataset.GetBands()) {
    if (band->GetColorInterpretation() == GCI_AlphaBand) return band->GetBand();
  }
  return 0;
}

int choose_band(GDALDataset& dataset, std::optional<int> asked, const SourceFile& file) {
  if (!asked && is_picture(dataset)) {
    file.refuse(
        "is a colour picture (RGB or palette), not heights; import the DEM that it shows, or give "
        "--band if one band does hold heights");
  }
  std::vector<std::string> names;
  for (GDALRasterBand* band : dataset.GetBands()) names.emplace_back(band->GetDescription());
  if (names.size() > 1 && alpha_band_of(dataset) == dataset.GetRasterCount()) names.pop_back();
  return choose_layer(names, "band", asked, file);
}

Subdataset choose_subdataset(GDALDataset& dataset, std::optional<int> asked,
                             const SourceFile& file) {
  std::vector<std::string> paths;
  std::vector<std::string> names;
  CSLConstList listed = dataset.GetMetadata("SUBDATASETS");
  while (const char* path = CSLFetchNameValue(
             listed, ("SUBDATASET_" + std::to_string(paths.size() + 1) + "_NAME").c_str())) {
    paths.emplace_back(path);
    names.push_back(paths.back().substr(paths.back().find_last_of(":/") + 1));
  }
  if (paths.empty())
    file.refuse("holds no grid of heights; grid its data first, as gdal_grid does");
  const int number = choose_layer(names, "subdataset", asked, file);
  return {number, paths[number - 1]};
}

}  // namespace terrace::inline rasters
