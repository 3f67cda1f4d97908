#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>

#include "gdal_session.hpp"
#include "terrace/files/source_file.hpp"

namespace terrace {

// Keeps the rasters that were read last open, so that any number of sources needs few files.
class OpenRasters {
 public:
  // Calls `action` with the file's dataset, which no other thread uses meanwhile.
  void use(const SourceFile& file, const std::function<void(GDALDataset&)>& action);

 private:
  struct Entry {
    std::string path;
    std::mutex mutex;
    GdalDataset dataset;
  };

  std::shared_ptr<Entry> entry_for(const std::string& path);

  std::mutex mutex_;
  std::list<std::shared_ptr<Entry>> entries_;  // the latest first
};

}  // namespace terrace
