#include "open_rasters.hpp"

#include <algorithm>

namespace terrace {

void OpenRasters::use(const SourceFile& file, const std::function<void(GDALDataset&)>& action) {
  const GdalScope gdal;
  const std::shared_ptr<Entry> entry = entry_for(file.path);
  const std::lock_guard lock(entry->mutex);
  if (!entry->dataset) entry->dataset = open_raster(file.path);
  if (!entry->dataset) file.refuse_as_damaged(gdal.detail());
  action(*entry->dataset);
}

std::shared_ptr<OpenRasters::Entry> OpenRasters::entry_for(const std::string& path) {
  constexpr std::size_t kMostOpen = 32;
  const std::lock_guard lock(mutex_);
  const auto found =
      std::ranges::find_if(entries_, [&](const auto& entry) { return entry->path == path; });
  if (found != entries_.end()) {
    entries_.splice(entries_.begin(), entries_, found);
  } else {
    entries_.push_front(std::make_shared<Entry>());
    entries_.front()->path = path;
    if (entries_.size() > kMostOpen) entries_.pop_back();
  }
  return entries_.front();
}

}  // namespace terrace
