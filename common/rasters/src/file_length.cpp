#include "file_length.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <vector>

namespace terrace::inline rasters {
namespace {

// The header of a classic NetCDF file (CDF-1, 2 or 5), from Unidata's format specification.
// Lengths are doubles, which cannot overflow and are exact for any real file.
class NetcdfHeader {
 public:
  explicit NetcdfHeader(const std::string& path) : stream_(VSIFOpenL(path.c_str(), "rb")) {}

  // Where the last variable ends; 0 for any other kind of file.
  double promised_bytes() {
    if (!stream_ || field(3) != ('C' << 16 | 'D' << 8 | 'F')) return 0;
    const std::uint64_t version = field(1);
    count_bytes_ = version == 5 ? 8 : 4;
    const auto records = static_cast<double>(count());
    std::vector<double> dimensions;
    for (std::uint64_t left = list(); left > 0 && !ended_; --left) {
      skip(count());
      dimensions.push_back(static_cast<double>(count()));
    }
    skip_attributes();

    double fixed_end = 0;
    double first_record_end = 0;
    double record_bytes = 0;
    for (std::uint64_t left = list(); left > 0 && !ended_; --left) {
      skip(count());
      double bytes = 1;
      bool in_records = false;
      for (std::uint64_t rank = count(); rank > 0 && !ended_; --rank) {
        const std::uint64_t id = count();
        const double length = id < dimensions.size() ? dimensions[id] : 1;
        in_records = in_records || length == 0;
        bytes *= std::max(length, 1.0);
      }
      skip_attributes();
      bytes *= value_bytes();
      count();
      double& end = in_records ? first_record_end : fixed_end;
      end = std::max(end, static_cast<double>(field(version == 1 ? 4 : 8)) + bytes);
      if (in_records) record_bytes += bytes;
    }
    return std::max(fixed_end, first_record_end + (records - 1) * record_bytes);
  }

 private:
  std::uint64_t field(std::size_t bytes) {
    std::array<std::uint8_t, 8> buffer{};
    ended_ = ended_ || VSIFReadL(buffer.data(), 1, bytes, stream_.get()) != bytes;
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < bytes; ++i) value = value << 8 | buffer[i];
    return value;
  }
  std::uint64_t count() { return field(count_bytes_); }
  std::uint64_t list() {
    field(4);
    return count();
  }
  int value_bytes() {
    constexpr std::array kOfType{1, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    return kOfType[field(4) % kOfType.size()];
  }
  void skip(std::uint64_t bytes) {
    const vsi_l_offset next = VSIFTellL(stream_.get()) + (bytes + 3) / 4 * 4;
    ended_ = ended_ || VSIFSeekL(stream_.get(), next, SEEK_SET) != 0;
  }
  void skip_attributes() {
    for (std::uint64_t left = list(); left > 0 && !ended_; --left) {
      skip(count());
      const int each = value_bytes();
      skip(each * count());
    }
  }

  GdalFile stream_;
  std::size_t count_bytes_ = 4;
  bool ended_ = false;
};

double promised_bytes(GDALDataset& dataset, const std::string& path) {
  const std::string driver = dataset.GetDriverName();
  if (driver == "netCDF") return NetcdfHeader(path).promised_bytes();
  GDALDataset::RawBinaryLayout layout;
  if (driver != "ENVI" || !dataset.GetRawBinaryLayout(layout)) return 0;
  return static_cast<double>(layout.nImageOffset) +
         static_cast<double>(dataset.GetRasterXSize()) * dataset.GetRasterYSize() *
             dataset.GetRasterCount() * GDALGetDataTypeSizeBytes(layout.eDataType);
}

void check_length_once(GDALDataset& dataset, const SourceFile& file, std::set<std::string>& seen) {
  const CPLStringList parts(dataset.GetFileList());
  if (dataset.GetDriverName() == std::string_view("VRT")) {
    for (int i = 1; i < parts.size(); ++i) {
      std::error_code ignored;
      if (!seen.insert(std::filesystem::weakly_canonical(parts[i], ignored)).second) continue;
      if (const auto part = open_raster(parts[i])) check_length_once(*part, {parts[i]}, seen);
    }
    return;
  }
  VSIStatBufL status{};
  const double promised = parts.empty() ? 0 : promised_bytes(dataset, parts[0]);
  if (promised > 0 && VSIStatL(parts[0], &status) == 0 &&
      static_cast<double>(status.st_size) < promised) {
    file.refuse_as_damaged(" (" + std::to_string(status.st_size) + " bytes of " +
                           decimal(promised) + ")");
  }
}

}  // namespace

void check_file_length(GDALDataset& dataset, const SourceFile& file) {
  std::set<std::string> seen;
  check_length_once(dataset, file, seen);
}

}  // namespace terrace::inline rasters
