#include "terrace/gdal/gdal_session.hpp"

#include <cpl_http.h>
#include <dlfcn.h>
#include <ogr_srs_api.h>
#include <tiffio.h>

#include <cpl_vsi_virtual.h>
#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <string_view>
#include <utility>

#include "terrace/core/error.hpp"

namespace terrace::inline gdal_access {
namespace {

void refuse_network() {
  CPLError(CE_Failure, CPLE_NotSupported,
           "it refers to the network, and only local files are read");
}

// As they were before they were closed.
std::map<std::string, VSIFilesystemHandler*>& network_file_systems() {
  static std::map<std::string, VSIFilesystemHandler*> kept;
  return kept;
}

void close_network_file_systems() {
  constexpr std::array<std::string_view, 6> kLocal{"/vsimem/", "/vsizip/",     "/vsigzip/",
                                                   "/vsitar/", "/vsisubfile/", "/vsisparse/"};
  // GDAL keeps pointers into this list.
  static CPLStringList prefixes(VSIGetFileSystemsPrefixes());
  prefixes.AddString("/vsicurl?");  // the one that it leaves out
  VSIFilesystemPluginCallbacksStruct* closed = VSIAllocFilesystemPluginCallbacksStruct();
  closed->open = [](void*, const char*, const char*) -> void* {
    refuse_network();
    return nullptr;
  };
  closed->stat = [](void*, const char*, VSIStatBufL*, int) { return -1; };
  closed->read_dir = [](void*, const char*, int) -> char** { return nullptr; };
  for (int i = 0; i < prefixes.size(); ++i) {
    if (std::ranges::find(kLocal, prefixes[i]) == kLocal.end()) {
      network_file_systems()[prefixes[i]] = VSIFileManager::GetHandler(prefixes[i]);
      VSIInstallPluginHandler(prefixes[i], closed);
    }
  }
  VSIFreeFilesystemPluginCallbacksStruct(closed);
}

void close_network_drivers() {
  GDALDriverManager& drivers = *GetGDALDriverManager();
  for (const char* name : {"DAAS", "EEDAI", "HTTP", "NGW", "OGCAPI", "PLMOSAIC", "PLSCENES",
                           "PostGISRaster", "STACIT", "STACTA", "WCS", "WMS", "WMTS"}) {
    if (GDALDriver* driver = drivers.GetDriverByName(name)) {
      drivers.DeregisterDriver(driver);
      GDALDestroyDriver(driver);
    }
  }
  CPLHTTPSetFetchCallback(
      [](const char*, CSLConstList, GDALProgressFunc, void*, CPLHTTPFetchWriteFunc, void*, void*) {
        refuse_network();
        auto* result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
        result->nStatus = 1;
        return result;
      },
      nullptr);
  // The NetCDF library has an HTTP client of its own.
  if (GDALDriver* netcdf = drivers.GetDriverByName("netCDF")) {
    static const auto open_netcdf = netcdf->pfnOpen;
    netcdf->pfnOpen = [](GDALOpenInfo* file) -> GDALDataset* {
      const std::string_view name = file->pszFilename;
      if (name.find("://") == std::string_view::npos) return open_netcdf(file);
      if (!name.starts_with("HDF5:")) refuse_network();  // whose names for datasets hold "://" too
      return nullptr;
    };
  }
}

void set_up_gdal() {
#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 7, 0)
  // Newer GDALs tell only libtiff's global handler of a failed write, and no longer listen to it.
  // A file cut short by a full disk would then pass for whole.
  TIFFSetErrorHandler([](const char* /*module*/, const char* format, va_list values) {
    CPLErrorV(CE_Failure, CPLE_AppDefined, format, values);
  });
#endif
  CPLSetErrorHandler([](CPLErr, CPLErrorNum, const char*) {});
  CPLSetConfigOption("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO");
  CPLSetConfigOption("GDAL_VRT_ENABLE_PYTHON", "NO");
  CPLSetConfigOption("GDAL_ERROR_ON_LIBJPEG_WARNING", "YES");
  CPLSetConfigOption("GTIFF_REPORT_COMPD_CS", "YES");
  GDALSetCacheMax64(kBlockCacheBytes);
  GDALAllRegister();
  OSRSetPROJEnableNetwork(FALSE);
  close_network_file_systems();
  close_network_drivers();
}

// HDF5 prints a stack trace for a damaged file, and has to be told not to on each thread.
void silence_hdf5() {
  using SetPrinter = int (*)(std::int64_t stack, void* printer, void* data);
  static const auto set_printer = reinterpret_cast<SetPrinter>(dlsym(RTLD_DEFAULT, "H5Eset_auto2"));
  thread_local bool silent = false;
  if (!std::exchange(silent, true) && set_printer != nullptr) set_printer(0, nullptr, nullptr);
}

std::string first_line_of(const std::string& message) {
  constexpr std::size_t kShown = 300;
  std::string line = message.substr(0, std::min(message.find('\n'), kShown));
  line.erase(line.find_last_not_of(". ") + 1);
  return printable(line);
}

}  // namespace

GdalScope::GdalScope() {
  static std::once_flag once;
  std::call_once(once, set_up_gdal);
  CPLPushErrorHandlerEx(
      [](CPLErr level, CPLErrorNum number, const char* message) {
        constexpr std::size_t kMostWarnings = 3;
        auto& scope = *static_cast<GdalScope*>(CPLGetErrorHandlerUserData());
        if (level == CE_Warning && scope.warnings_.size() < kMostWarnings)
          scope.warnings_.push_back(first_line_of(message));
        if (level < CE_Failure) return;
        if (!scope.failed()) scope.failure_ = *message != 0 ? message : "failed";
        if (number == CPLE_FileIO) scope.failed_to_read_ = true;
      },
      this);
}

GdalScope::~GdalScope() {
  CPLPopErrorHandler();
}

std::string GdalScope::detail() const {
  return failed() ? " (" + first_line_of(failure_) + ")" : "";
}

VSIFilesystemHandler& GdalScope::network_file_system(const std::string& prefix) {
  return *network_file_systems().at(prefix);
}

void GdalCloser::operator()(GDALDataset* dataset) const {
  GDALClose(dataset);
}

void GdalCloser::operator()(VSILFILE* file) const {
  static_cast<void>(VSIFCloseL(file));
}

bool has_position(GDALDataset& dataset) {
  constexpr std::array<double, 6> kUnplaced{0, 1, 0, 0, 0, 1};
  std::array<double, 6> transform{};
  return dataset.GetGeoTransform(transform.data()) == CE_None && transform != kUnplaced;
}

GdalDataset open_raster(const std::string& path) {
  silence_hdf5();
  // Text grids are left to text_grid.hpp.
  static const CPLStringList drivers = [] {
    CPLStringList names;
    for (int i = 0; i < GDALGetDriverCount(); ++i) {
      const std::string name = GDALGetDriverShortName(GDALGetDriver(i));
      if (name != "AAIGrid" && name != "XYZ") names.AddString(name.c_str());
    }
    return names;
  }();
  return GdalDataset(GDALDataset::Open(path.c_str(), GDAL_OF_RASTER, drivers.List()));
}

}  // namespace terrace::inline gdal_access
