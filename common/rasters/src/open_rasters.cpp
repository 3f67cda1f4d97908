#include "open_rasters.hpp"

namespace terrace::inline rasters {

void OpenRasters::use(const SourceFile& file, const std::function<void(GDALDataset&)>& action) {
  const GdalScope gdal;
  const std::shared_ptr<Entry> entry = entry_for(file.path);
  const std::lock_guard lock(entry->mutex);
  if (!entry->dataset) entry->dataset = open_raster(file.path);
  if (!entry->dataset) file.refuse_as_damaged(gdal.detail());
  action(*entry->dataset);
}

std::shared_ptr<OpenRasters::Entry> OpenRasters::entry_for(const std::string& path) {
  const std::lock_guard lock(mutex_);
  if (const auto* known = entries_.find(path)) return *known;
  auto entry = std::make_shared<Entry>();
  entries_.put(path, entry);
  return entry;
}

}  // namespace terrace::inline rasters
