#include "netcdf_axes.hpp"

#include <array>
#include <cmath>
#include <span>

namespace terrace::inline rasters {
namespace {

bool is_evenly_spaced(const GDALMDArray& axis) {
  constexpr std::size_t kMostProbes = 4096;
  const GUInt64 size = axis.GetTotalElementsCount();
  if (axis.GetDimensionCount() != 1 || size < 3) return true;
  const GUInt64 first = 0;
  const auto stride = static_cast<GInt64>(size / kMostProbes + 1);
  const std::size_t count = (size - 1) / stride + 1;
  std::vector<double> positions(count);
  if (!axis.Read(&first, &count, &stride, nullptr, GDALExtendedDataType::Create(GDT_Float64),
                 positions.data())) {
    return true;
  }
  const double step = (positions.back() - positions.front()) / static_cast<double>(count - 1);
  for (std::size_t i = 0; i < count; ++i) {
    const double away = positions[i] - (positions.front() + step * static_cast<double>(i));
    // Axes are often stored as Float32.
    const double slack =
        std::abs(step) / static_cast<double>(stride) / 4 + std::abs(positions[i]) * 2e-7;
    if (std::abs(away) > slack) return false;
  }
  return true;
}

}  // namespace

void check_netcdf_axes(GDALDataset& dataset, GDALRasterBand& band, const SourceFile& file) {
  const GdalScope gdal;
  const CPLStringList parts(dataset.GetFileList());
  const char* variable = band.GetMetadataItem("NETCDF_VARNAME");
  if (parts.empty() || variable == nullptr) return;
  const std::array<const char*, 2> drivers{"netCDF", nullptr};
  const GdalDataset arrays(GDALDataset::Open(parts[0], GDAL_OF_MULTIDIM_RASTER, drivers.data()));
  const auto heights = arrays ? arrays->GetRootGroup()->OpenMDArray(variable) : nullptr;
  if (!heights || heights->GetDimensionCount() < 2) return;
  for (const auto& dimension : std::span(heights->GetDimensions()).last(2)) {
    const auto axis = dimension->GetIndexingVariable();
    if (axis && !is_evenly_spaced(*axis)) {
      file.refuse("has an axis " + in_quotes(dimension->GetName()) +
                  " that is not evenly spaced; put it on a regular grid first");
    }
  }
}

}  // namespace terrace::inline rasters
