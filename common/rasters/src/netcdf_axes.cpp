#include "netcdf_axes.hpp"

#include <array>
#include <cmath>
#include <numeric>
#include <span>

#include "terrace/files/spelling.hpp"

namespace terrace::inline rasters {
namespace {

enum class Heading : std::uint8_t { kUnknown, kEast, kNorth };

struct NetcdfAxis {
  Heading heading = Heading::kUnknown;
  bool degrees = false;
  double first = 0;
  double step = 0;  // 0 if it has under two values
};

std::string label_of(const GDALMDArray& axis, const std::string& name) {
  const auto attribute = axis.GetAttribute(name);
  const char* text = attribute ? attribute->ReadAsString() : nullptr;
  return lower_case(text != nullptr ? text : "");
}

NetcdfAxis labelled(const GDALMDArray& axis) {
  for (const std::string& label :
       {lower_case(axis.GetUnit()), label_of(axis, "standard_name"), label_of(axis, "long_name"),
        lower_case(axis.GetName()), label_of(axis, "axis")}) {
    const bool degrees = label.starts_with("degree") || axis.GetUnit().starts_with("degree");
    if (is_one_of(label, {"degrees_east", "degree_east", "degrees_e", "degree_e", "lon", "long",
                          "longitude"})) {
      return {Heading::kEast, true};
    }
    if (is_one_of(label,
                  {"degrees_north", "degree_north", "degrees_n", "degree_n", "lat", "latitude"})) {
      return {Heading::kNorth, true};
    }
    if (is_one_of(label, {"x", "easting", "projection_x_coordinate"}))
      return {Heading::kEast, degrees};
    if (is_one_of(label, {"y", "northing", "projection_y_coordinate"}))
      return {Heading::kNorth, degrees};
  }
  return {};
}

// The least-squares line through an axis, whose values single precision may have rounded.
void fit_line(std::span<const double> positions, double stride, NetcdfAxis& axis) {
  const auto count = static_cast<double>(positions.size());
  double mean = 0;
  double slope = 0;
  for (std::size_t i = 0; i < positions.size(); ++i) {
    mean += (positions[i] - positions[0]) / count;
    slope += (static_cast<double>(i) - (count - 1) / 2) * (positions[i] - positions[0]);
  }
  slope *= 12 / (count * (count * count - 1));
  axis.first = positions[0] + mean - slope * (count - 1) / 2;
  axis.step = slope / stride;
}

NetcdfAxis read_axis(const GDALDimension& dimension, const SourceFile& file) {
  constexpr std::size_t kMostProbes = 4096;
  const auto values = dimension.GetIndexingVariable();
  if (!values || values->GetDimensionCount() != 1 || dimension.GetSize() < 2) return {};
  const GUInt64 first = 0;
  const auto stride = static_cast<GInt64>(dimension.GetSize() / kMostProbes + 1);
  const std::size_t count = (dimension.GetSize() - 1) / stride + 1;
  std::vector<double> positions(count);
  if (!values->Read(&first, &count, &stride, nullptr, GDALExtendedDataType::Create(GDT_Float64),
                    positions.data())) {
    return {};
  }
  NetcdfAxis axis = labelled(*values);
  fit_line(positions, static_cast<double>(stride), axis);
  const auto fits = [&](const NetcdfAxis& line, double slack, double share) {
    for (std::size_t i = 0; i < count; ++i) {
      const double place = line.first + line.step * static_cast<double>(i * stride);
      if (!(std::abs(positions[i] - place) <= slack + std::abs(place) * share)) return false;
    }
    return true;
  };
  constexpr double kSingle = 0x1p-24;
  if (!fits(axis, std::abs(axis.step) / 4, 3 * kSingle)) {
    file.refuse("has an axis " + in_quotes(dimension.GetName()) +
                " that is not evenly spaced; put it on a regular grid first");
  }
  // If single precision could have made it from whole parts of a unit, it is those.
  NetcdfAxis round = axis;
  round.step = 1 / std::round(1 / axis.step);
  round.first = std::round(2 * axis.first / round.step) * round.step / 2;
  return fits(round, 0, kSingle) ? round : axis;
}

// GDAL shows most files bottom up, and does not say which.
bool shows_rows_reversed(const GDALMDArray& stored, GDALRasterBand& band) {
  const auto width = static_cast<std::size_t>(band.GetXSize());
  const int height = band.GetYSize();
  std::vector<GUInt64> start(stored.GetDimensionCount());
  std::vector<std::size_t> count(start.size(), 1);
  count.back() = width;
  std::vector<double> own(width);
  std::vector<double> shown(width);
  const auto matches = [&](int row) {
    if (band.RasterIO(GF_Read, 0, row, band.GetXSize(), 1, shown.data(), band.GetXSize(), 1,
                      GDT_Float64, 0, 0, nullptr) != CE_None) {
      return std::size_t{0};
    }
    return std::transform_reduce(own.begin(), own.end(), shown.begin(), std::size_t{0}, std::plus(),
                                 std::equal_to());
  };
  for (int row = 0; row < height; ++row) {
    start[start.size() - 2] = row;
    stored.Read(start.data(), count.data(), nullptr, nullptr,
                GDALExtendedDataType::Create(GDT_Float64), own.data());
    const std::size_t straight = matches(row);
    const std::size_t reversed = matches(height - 1 - row);
    if (straight != reversed) return reversed > straight;
  }
  return false;
}

void transpose(StoredRaster& raster) {
  raster.window = {0, 0, raster.window.y1, raster.window.x1};
  raster.read = [read = std::move(raster.read)](const Window& part, std::span<double> values) {
    const Window stored{part.y0, part.x0, part.y1, part.x1};
    std::vector<double> turned(values.size());
    read(stored, turned);
    for (auto y = part.y0; y < part.y1; ++y) {
      for (auto x = part.x0; x < part.x1; ++x)
        values[part.offset_of({x, y})] = turned[stored.offset_of({y, x})];
    }
  };
}

}  // namespace

bool place_by_netcdf_axes(GDALDataset& dataset, GDALRasterBand& band, const SourceFile& file,
                          StoredRaster& raster) {
  const GdalScope gdal;
  const CPLStringList parts(dataset.GetFileList());
  const char* variable = band.GetMetadataItem("NETCDF_VARNAME");
  if (parts.empty() || variable == nullptr) return false;
  const std::array<const char*, 2> drivers{"netCDF", nullptr};
  const GdalDataset arrays(GDALDataset::Open(parts[0], GDAL_OF_MULTIDIM_RASTER, drivers.data()));
  const auto heights = arrays ? arrays->GetRootGroup()->OpenMDArray(variable) : nullptr;
  if (!heights || heights->GetDimensionCount() < 2) return false;
  const std::span dimensions = std::span(heights->GetDimensions()).last(2);
  NetcdfAxis rows = read_axis(*dimensions[0], file);
  NetcdfAxis columns = read_axis(*dimensions[1], file);
  const bool turned = rows.heading == Heading::kEast || columns.heading == Heading::kNorth;
  const bool named = rows.heading != Heading::kUnknown && columns.heading != Heading::kUnknown;
  raster.lon_lat_axes = raster.lon_lat_axes || (rows.degrees && columns.degrees);
  if (rows.step == 0 || columns.step == 0 || (!turned && (!named || has_position(dataset))))
    return false;
  if (shows_rows_reversed(*heights, *dataset.GetRasterBand(1))) {
    rows.first += rows.step * static_cast<double>(raster.window.y1 - 1);
    rows.step = -rows.step;
  }
  if (turned) {
    std::swap(rows, columns);
    transpose(raster);
  }
  raster.geometry = {
      .origin = {columns.first, rows.first}, .column = {columns.step, 0}, .row = {0, rows.step}};
  return true;
}

}  // namespace terrace::inline rasters
