#pragma once

#include <cpl_vsi.h>
#include <gdal_priv.h>

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

class VSIFilesystemHandler;

namespace terrace::inline gdal_access {

inline constexpr std::int64_t kBlockCacheBytes = std::int64_t{64} << 20;

// Every call into GDAL is made inside one of these. The first sets GDAL up, cut off from the
// network, and each one keeps what GDAL would have printed on its thread.
class GdalScope {
 public:
  GdalScope();
  ~GdalScope();
  GdalScope(const GdalScope&) = delete;
  GdalScope& operator=(const GdalScope&) = delete;

  [[nodiscard]] bool failed() const { return !failure_.empty(); }
  // Whether a failure was one of reading a file, and not of understanding it.
  [[nodiscard]] bool failed_to_read() const { return failed_to_read_; }
  // The first failure, in brackets after a space; empty if there was none.
  [[nodiscard]] std::string detail() const;
  // The first few, each as one printable line.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  // The only way to the network, such as by "/vsis3/". No path that a file names can reach it.
  static VSIFilesystemHandler& network_file_system(const std::string& prefix);

 private:
  std::vector<std::string> warnings_;
  std::string failure_;
  bool failed_to_read_ = false;
};

struct GdalCloser {
  void operator()(GDALDataset* dataset) const;
  void operator()(VSILFILE* file) const;
  void operator()(char* text) const { VSIFree(text); }
};

using GdalDataset = std::unique_ptr<GDALDataset, GdalCloser>;
using GdalText = std::unique_ptr<char, GdalCloser>;
using GdalFile = std::unique_ptr<VSILFILE, GdalCloser>;

// Whether GDAL knows where its cells lie.
bool has_position(GDALDataset& dataset);

// Null if GDAL cannot read `path` as a raster, or it is an ASCII grid or XYZ.
GdalDataset open_raster(const std::string& path);

}  // namespace terrace::inline gdal_access
