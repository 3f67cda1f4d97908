#include "terrace/writers/copied_raster.hpp"

#include <gdal_priv.h>

#include <gdal_pam.h>
#include <cmath>
#include <exception>

#include "raster_writers.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline writers {
namespace {

constexpr int kCopiedBlockSide = 512;

// A field as GDAL reads it. No exception may pass through GDAL, so the first goes to `failure`.
class FieldBand final : public GDALPamRasterBand {
 public:
  FieldBand(GDALDataset* owner, std::span<const HeightField> levels, GDALDataType type,
            double nodata, std::exception_ptr& failure)
      : field_(levels.front()), nodata_(nodata), failure_(failure) {
    poDS = owner;
    nBand = 1;
    eDataType = type;
    nRasterXSize = static_cast<int>(field_.window.width());
    nRasterYSize = static_cast<int>(field_.window.height());
    nBlockXSize = nBlockYSize = kCopiedBlockSide;
  }

  int GetOverviewCount() override { return static_cast<int>(overviews.size()); }
  GDALRasterBand* GetOverview(int index) override { return overviews[index]->GetRasterBand(1); }

  std::vector<std::unique_ptr<GDALDataset>> overviews;

 protected:
  CPLErr IReadBlock(int column, int row, void* block) override {
    const Window part = Window{0, 0, kCopiedBlockSide, kCopiedBlockSide}
                            .shifted(field_.window.x0 + std::int64_t{column} * kCopiedBlockSide,
                                     field_.window.y0 + std::int64_t{row} * kCopiedBlockSide)
                            .clipped(field_.window);
    try {
      std::vector<double> metres(part.area());
      field_.read(part, metres);
      std::ranges::replace_if(metres, [](double height) { return std::isnan(height); }, nodata_);
      const int size = GDALGetDataTypeSizeBytes(eDataType);
      for (std::int64_t y = 0; y < part.height(); ++y) {
        GDALCopyWords(&metres[y * part.width()], GDT_Float64, sizeof(double),
                      static_cast<GByte*>(block) + y * kCopiedBlockSide * size, eDataType, size,
                      static_cast<int>(part.width()));
      }
      return CE_None;
    } catch (...) {
      failure_ = std::current_exception();
      return CE_Failure;
    }
  }

 private:
  const HeightField& field_;
  double nodata_;
  std::exception_ptr& failure_;
};

class FieldDataset final : public GDALPamDataset {
 public:
  FieldDataset(std::span<const HeightField> levels, GDALDataType type, double nodata,
               std::exception_ptr& failure) {
    auto band = std::make_unique<FieldBand>(this, levels, type, nodata, failure);
    nRasterXSize = band->GetXSize();
    nRasterYSize = band->GetYSize();
    for (std::size_t i = 1; i < levels.size(); ++i)
      band->overviews.push_back(
          std::make_unique<FieldDataset>(levels.subspan(i, 1), type, nodata, failure));
    SetBand(1, band.release());
    nPamFlags |= GPF_NOSAVE;
  }
};

struct Copying {
  const char* driver;
  GDALDataType type;
  double nodata;
  CPLStringList options;
  std::function<void(double)> progress;
  std::exception_ptr failure;
};

void copy_levels(const std::filesystem::path& path, std::span<const HeightField> levels,
                 const RasterFacts& facts, Copying copying) {
  Destination destination(path);
  const GdalScope gdal;
  FieldDataset source(levels, copying.type, copying.nodata, copying.failure);
  describe_raster(source, levels.front(), facts);
  source.GetRasterBand(1)->SetNoDataValue(copying.nodata);
  const auto report = [](double share, const char* /*text*/, void* data) {
    auto& own = *static_cast<Copying*>(data);
    try {
      if (own.progress) own.progress(share);
      return TRUE;
    } catch (...) {
      own.failure = std::current_exception();
      return FALSE;
    }
  };
  errno = 0;
  const bool done =
      GdalDataset(GetGDALDriverManager()
                      ->GetDriverByName(copying.driver)
                      ->CreateCopy(destination.path().c_str(), &source, FALSE,
                                   copying.options.List(), report, &copying)) != nullptr;
  const int cause = errno;
  VSIUnlink((destination.path() + ".aux.xml").c_str());
  if (copying.failure) std::rethrow_exception(copying.failure);
  if (!done || gdal.failed()) destination.fail(cause != 0 ? cause : EIO);
  destination.commit();
}

}  // namespace

void write_cog(const std::filesystem::path& path, std::span<const HeightField> levels,
               const RasterFacts& facts, const std::function<void(double)>& progress) {
  CPLStringList options;
  options.SetNameValue("COMPRESS", "DEFLATE")
      .SetNameValue("BIGTIFF", "IF_SAFER")
      .SetNameValue("SPARSE_OK", "TRUE");
  options.SetNameValue("PREDICTOR", facts.precision.ticks() < kTicksPerMetre ? "YES" : "NO");
  options.SetNameValue("OVERVIEWS", "FORCE_USE_EXISTING")
      .SetNameValue("NUM_THREADS", std::to_string(facts.threads).c_str());
  copy_levels(path, levels, facts, {"COG", sample_type_for(facts), kVoidHeight, options, progress});
}

void write_dted(const std::filesystem::path& path, const HeightField& field) {
  constexpr double kDtedVoid = -32767;
  copy_levels(path, {&field, 1}, {}, {"DTED", GDT_Int16, kDtedVoid});
}

}  // namespace terrace::inline writers
