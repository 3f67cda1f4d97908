#pragma once

#include <functional>
#include <memory>
#include <mutex>

#include "terrace/base/lru.hpp"
#include "terrace/files/source_file.hpp"
#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline rasters {

// Keeps the rasters that were read last open, so that any number of sources needs few files.
class OpenRasters {
 public:
  // Calls `action` with the file's dataset, which no other thread uses meanwhile.
  void use(const SourceFile& file, const std::function<void(GDALDataset&)>& action);

 private:
  static constexpr std::size_t kMostOpen = 32;

  struct Entry {
    std::mutex mutex;
    GdalDataset dataset;
  };

  std::shared_ptr<Entry> entry_for(const std::string& path);

  std::mutex mutex_;
  Lru<std::string, std::shared_ptr<Entry>> entries_{kMostOpen};
};

}  // namespace terrace::inline rasters
