// A GDAL driver for TERRACE:URL and for packs.

#include <cpl_json.h>
#include <gdal_priv.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "source.hpp"

namespace terrace::inline gdal_driver {
namespace {

constexpr std::string_view kPrefix = "TERRACE:";
constexpr int kBlock = 256;

struct Setting {
  const char* name;
  const char* type;
  const char* help;
};

constexpr auto kSettings = std::to_array<Setting>({
    {"MAX_ERROR", "float", "The vertical error allowed at any sample, in metres"},
    {"LEVEL", "int", "Take every 2^LEVEL-th sample; the level of an inset is negative"},
    {"REVISION", "int", "Read this revision, and not the latest"},
    {"TOKEN", "string", "For a private server"},
    {"CACHE", "string", "The folder of the cache, or nothing for none"},
    {"OFFLINE", "int", "1 to answer from the cache alone"},
    {"CA_FILE", "string", "Certificates to trust"},
});

// No exception may pass into GDAL.
template <class Work>
CPLErr reported(Work work) {
  try {
    work();
    return CE_None;
  } catch (const std::exception& error) {
    CPLError(CE_Failure, CPLE_AppDefined, "%s", error.what());
    return CE_Failure;
  }
}

class Band final : public GDALRasterBand {
 public:
  Band(GDALDataset* owner, Source& source, std::size_t level) : source_(source), level_(level) {
    const terrace_grid& grid = source.levels()[level];
    poDS = owner;
    nBand = 1;
    nRasterXSize = static_cast<int>(grid.window.width);
    nRasterYSize = static_cast<int>(grid.window.height);
    nBlockXSize = nBlockYSize = kBlock;
    // Float32 keeps centimetres apart at any height on Earth.
    eDataType = grid.precision < 0.005 ? GDT_Float64 : GDT_Float32;
    for (std::size_t above = 1; level == 0 && above < source.levels().size(); ++above)
      overviews_.push_back(std::make_unique<Band>(nullptr, source, above));
  }

  double GetNoDataValue(int* has_one) override {
    if (has_one != nullptr) *has_one = TRUE;
    return NAN;
  }
  const char* GetUnitType() override { return "m"; }
  int GetOverviewCount() override { return static_cast<int>(overviews_.size()); }
  GDALRasterBand* GetOverview(int index) override {
    return index >= 0 && index < GetOverviewCount() ? overviews_[index].get() : nullptr;
  }

  CPLErr IReadBlock(int column, int row, void* block) override {
    return reported([&] {
      const terrace_window window = blocks_window(column, row, column, row);
      std::vector<double> metres(window.width * window.height);
      source_.read(level_, window, metres);
      const int bytes = GDALGetDataTypeSizeBytes(eDataType);
      for (std::int64_t y = 0; y < window.height; ++y) {
        GDALCopyWords64(&metres[y * window.width], GDT_Float64, sizeof(double),
                        static_cast<GByte*>(block) + y * kBlock * bytes, eDataType, bytes,
                        window.width);
      }
      const std::string notices = source_.notices();
      if (!notices.empty())
        CPLError(CE_Warning, CPLE_AppDefined, "%s", notices.substr(0, notices.size() - 1).c_str());
    });
  }

  // All the blocks that a window lacks come in one round trip.
  CPLErr IRasterIO(GDALRWFlag way, int x, int y, int width, int height, void* data, int data_width,
                   int data_height, GDALDataType type, GSpacing pixel_step, GSpacing line_step,
                   GDALRasterIOExtraArg* extra) override {
    constexpr std::int64_t kMostAtOnce = std::int64_t{1} << 26;
    std::array<int, 4> from_overview{x, y, width, height};
    GDALRasterIOExtraArg spare = *extra;
    const bool own =
        (data_width >= width && data_height >= height) ||
        GDALBandGetBestOverviewLevel2(this, from_overview[0], from_overview[1], from_overview[2],
                                      from_overview[3], data_width, data_height, &spare) < 0;
    if (way == GF_Read && own && std::int64_t{width} * height <= kMostAtOnce &&
        reported([&] { fetch_missing(x, y, width, height); }) != CE_None)
      return CE_Failure;
    return GDALRasterBand::IRasterIO(way, x, y, width, height, data, data_width, data_height, type,
                                     pixel_step, line_step, extra);
  }

 private:
  [[nodiscard]] terrace_window blocks_window(int left, int top, int right, int bottom) const {
    const auto end = [](int last, int size) {
      return std::min<std::int64_t>((last + 1LL) * kBlock, size);
    };
    return {left * kBlock, top * kBlock, end(right, nRasterXSize) - left * kBlock,
            end(bottom, nRasterYSize) - top * kBlock};
  }

  void fetch_missing(int x, int y, int width, int height) {
    std::array missing{INT_MAX, INT_MAX, -1, -1};
    for (int row = y / kBlock; row <= (y + height - 1) / kBlock; ++row) {
      for (int column = x / kBlock; column <= (x + width - 1) / kBlock; ++column) {
        if (GDALRasterBlock* block = TryGetLockedBlockRef(column, row)) {
          block->DropLock();
        } else {
          missing = {std::min(missing[0], column), std::min(missing[1], row),
                     std::max(missing[2], column), row};
        }
      }
    }
    if (missing[2] >= 0)
      source_.fetch(level_, blocks_window(missing[0], missing[1], missing[2], missing[3]));
  }

  Source& source_;
  std::size_t level_;
  std::vector<std::unique_ptr<Band>> overviews_;
};

class Dataset final : public GDALDataset {
 public:
  Dataset(const std::string& name, const Settings& settings) : source_(name, settings) {
    const terrace_grid& grid = source_.levels().front();
    nRasterXSize = static_cast<int>(grid.window.width);
    nRasterYSize = static_cast<int>(grid.window.height);
    crs_.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    crs_.SetFromUserInput(source_.crs().c_str(),
                          OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get());
    SetBand(1, new Band(this, source_, 0));
    GDALMajorObject::SetMetadataItem("MAX_ERROR_METRES", CPLSPrintf("%.10g", source_.max_error()));
    GDALMajorObject::SetMetadataItem("REVISION", std::to_string(grid.revision).c_str());
    CPLJSONDocument facts;
    facts.LoadMemory(source_.facts());
    for (const auto& [item, key] :
         {std::pair("VERTICAL_DATUM", "vertical_datum"), {"ATTRIBUTION", "attribution"}}) {
      const std::string text = facts.GetRoot().GetString(key);
      if (!text.empty()) GDALMajorObject::SetMetadataItem(item, text.c_str());
    }
  }

  CPLErr GetGeoTransform(double* transform) override {
    std::ranges::copy(source_.levels().front().transform, transform);
    return CE_None;
  }
  [[nodiscard]] const OGRSpatialReference* GetSpatialRef() const override { return &crs_; }

 private:
  Source source_;
  OGRSpatialReference crs_;
};

int identify(GDALOpenInfo* file) {
  return STARTS_WITH_CI(file->pszFilename, "TERRACE:") ||
                 (file->nHeaderBytes > 0 && EQUAL(CPLGetExtension(file->pszFilename), "terrace"))
             ? TRUE
             : FALSE;
}

// What follows a ? in a URL comes first, then the open options, then TERRACE_NAME in GDAL's
// configuration.
Settings take_settings(std::string& name, CSLConstList options) {
  const std::size_t mark =
      name.find("://") != std::string::npos ? name.find('?') : std::string::npos;
  const CPLStringList inline_settings(
      CSLTokenizeString2(mark != std::string::npos ? &name[mark + 1] : "", "&", 0));
  name.resize(std::min(mark, name.size()));
  Settings settings;
  int known = 0;
  for (const Setting& setting : kSettings) {
    const char* own = inline_settings.FetchNameValue(setting.name);
    known += own != nullptr ? 1 : 0;
    const char* value =
        own != nullptr ? own
                       : CSLFetchNameValueDef(
                             options, setting.name,
                             CPLGetConfigOption(CPLSPrintf("TERRACE_%s", setting.name), nullptr));
    if (value != nullptr) settings[setting.name] = value;
  }
  if (known < inline_settings.size())
    throw std::runtime_error(
        "the URL has a setting that is unknown or repeated; see 'gdalinfo --format Terrace'");
  return settings;
}

GDALDataset* open_dataset(GDALOpenInfo* file) {
  if (identify(file) == FALSE) return nullptr;
  GDALDataset* dataset = nullptr;
  reported([&] {
    if (file->eAccess == GA_Update)
      throw std::runtime_error("this driver only reads; send edits with 'terrace push'");
    std::string name = file->pszFilename;
    if (STARTS_WITH_CI(name.c_str(), "TERRACE:")) name.erase(0, kPrefix.size());
    const Settings settings = take_settings(name, file->papszOpenOptions);
    dataset = new Dataset(name, settings);
  });
  return dataset;
}

}  // namespace
}  // namespace terrace::inline gdal_driver

// NOLINTNEXTLINE(readability-identifier-naming): GDAL finds it by this name
extern "C" [[gnu::visibility("default")]] void GDALRegister_Terrace() {
  using namespace terrace;
  if (!GDAL_CHECK_VERSION("Terrace") || GDALGetDriverByName("Terrace") != nullptr) return;
  std::string options = "<OpenOptionList>";
  for (const Setting& setting : kSettings)
    options += CPLSPrintf("<Option name='%s' type='%s' description='%s'/>", setting.name,
                          setting.type, setting.help);
  auto driver = std::make_unique<GDALDriver>();
  driver->SetDescription("Terrace");
  driver->SetMetadataItem(GDAL_DCAP_RASTER, "YES");
  driver->SetMetadataItem(GDAL_DMD_LONGNAME, "Terrace server or pack");
  driver->SetMetadataItem(GDAL_DMD_EXTENSION, "terrace");
  driver->SetMetadataItem(GDAL_DMD_CONNECTION_PREFIX, "TERRACE:");
  driver->SetMetadataItem(GDAL_DMD_OPENOPTIONLIST, (options + "</OpenOptionList>").c_str());
  driver->pfnIdentify = identify;
  driver->pfnOpen = open_dataset;
  GetGDALDriverManager()->RegisterDriver(driver.release());
}
