#include "void_filling.hpp"

#include <gdal_alg.h>
#include <gdal_priv.h>

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/gdal/gdal_session.hpp"
#include "terrace/products/resampling.hpp"

namespace terrace::inline products {
namespace {

std::vector<double> filled_by_gdal(const HeightField& raster, std::vector<double> metres) {
  constexpr int kSmoothings = 3;
  const GdalScope gdal;
  const int width = static_cast<int>(raster.window.width());
  const int height = static_cast<int>(raster.window.height());
  const GdalDataset dataset(GetGDALDriverManager()->GetDriverByName("MEM")->Create(
      "", width, height, 1, GDT_Float32, nullptr));
  if (!dataset) throw std::bad_alloc();
  GDALRasterBand& band = *dataset->GetRasterBand(1);
  band.SetNoDataValue(kVoidHeight);
  const auto copy = [&](GDALRWFlag way) {
    return band.RasterIO(way, 0, 0, width, height, metres.data(), width, height, GDT_Float64, 0, 0,
                         nullptr) == CE_None;
  };
  CPLStringList options;
  options.SetNameValue("TEMP_FILE_DRIVER", "MEM");
  if (!copy(GF_Write) ||
      GDALFillNodata(&band, nullptr, 0, 0, kSmoothings, options.List(), nullptr, nullptr) !=
          CE_None ||
      !copy(GF_Read))
    throw Error(Fault::kUnavailable,
                "cannot fill the voids" + gdal.detail() + "; ask for a smaller region");
  return metres;
}

}  // namespace

FilledVoids fill_voids_of(const Terrain& terrain, const HeightField& raster) {
  const Window& window = raster.window;
  if (window.area() > limits::kMaxFilledSamples) {
    throw Error(Fault::kTooLarge,
                "voids are filled in up to " + std::to_string(limits::kMaxFilledSamples) +
                    " samples; ask for a smaller region, or a coarser resolution");
  }
  const std::vector<double> real = values_in(raster, window);
  const auto fills = std::make_shared<std::vector<float>>(real.size(), kVoidHeight);
  FilledVoids filled{raster, raster};
  std::vector<double> guessed;
  for (auto y = window.y0; y < window.y1; ++y) {
    for (auto x = window.x0; x < window.x1; ++x) {
      const std::int64_t at = window.offset_of({x, y});
      if (!std::isnan(real[at]) ||
          !terrain.holds(raster.geometry.to_map({static_cast<double>(x), static_cast<double>(y)}),
                         Interpolation::kNearest))
        continue;
      if (guessed.empty()) guessed = filled_by_gdal(raster, real);
      (*fills)[at] = static_cast<float>(guessed[at]);
      filled.count += std::isnan(guessed[at]) ? 0 : 1;
    }
  }
  const auto reader = [&](bool flags) {
    return [raster, fills, flags](const Window& part, std::span<double> values) {
      raster.read(part, values);
      for (auto y = part.y0; y < part.y1; ++y) {
        for (auto x = part.x0; x < part.x1; ++x) {
          double& value = values[part.offset_of({x, y})];
          const double fill = (*fills)[raster.window.offset_of({x, y})];
          if (!std::isnan(fill)) {
            value = flags ? 1 : fill;
          } else if (flags && !std::isnan(value)) {
            value = 0;
          }
        }
      }
    };
  };
  filled.heights.read = reader(false);
  filled.flags.read = reader(true);
  return filled;
}

}  // namespace terrace::inline products
