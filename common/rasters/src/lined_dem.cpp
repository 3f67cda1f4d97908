#include "lined_dem.hpp"

#include "terrace/core/limits.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/gdal/gdal_text.hpp"

namespace terrace::inline rasters {
namespace {

constexpr std::size_t kRecordBytes = 1024;

bool is_lined_dem(const SourceFile& file) {
  const std::array<const char*, 2> drivers{"USGSDEM", nullptr};
  if (GDALIdentifyDriverEx(file.path.c_str(), GDAL_OF_RASTER, drivers.data(), nullptr) == nullptr)
    return false;
  return open_text(file).opening().find('\n') <= kRecordBytes;
}

std::string padded_records(const SourceFile& file) {
  TextReader reader = open_text(file);
  std::string records;
  while (const auto line = reader.next_line()) {
    if (records.size() + line->size() > limits::kMaxLinedDemBytes) {
      file.refuse("has line ends, and over " + std::to_string(limits::kMaxLinedDemBytes) +
                      " bytes; remove them, as 'dd conv=block cbs=1024' does",
                  Fault::kTooLarge);
    }
    records += *line;
    records.resize((records.size() + kRecordBytes - 1) / kRecordBytes * kRecordBytes, ' ');
  }
  return records;
}

}  // namespace

std::optional<StoredRaster> read_lined_dem(const SourceFile& file, std::optional<int> band,
                                           RasterShelf& shelf) {
  const GdalScope gdal;
  if (!is_lined_dem(file)) return std::nullopt;
  std::string records = padded_records(file);
  const SourceFile mended{file.name, "/vsimem/" + temporary_name()};
  const GdalFile handle(VSIFileFromMemBuffer(
      mended.path.c_str(), reinterpret_cast<GByte*>(records.data()), records.size(), FALSE));
  const std::unique_ptr<const char, decltype(&VSIUnlink)> removal(mended.path.c_str(), VSIUnlink);
  const GdalDataset dataset = open_raster(mended.path);
  if (!dataset) file.refuse_as_damaged(gdal.detail());
  RasterShelf passing;
  StoredRaster raster = describe_raster(*dataset, mended, band, passing);
  const SpilledRaster place(shelf.spill, raster.window);
  std::vector<double> values;
  for_each_chunk(raster.window, raster.window.width(), 64, [&](const Window& part) {
    values.resize(part.area());
    raster.read(part, values);
    place.write(part, values);
  });
  raster.read = std::bind_front(&SpilledRaster::read, place);
  return raster;
}

}  // namespace terrace::inline rasters
