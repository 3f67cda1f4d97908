#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "terrace/files/pending_file.hpp"

namespace terrace::inline rasters {

// Copies of sources that a user has named by URL. They are read as local files are, so a URL inside
// one is still refused. The copies go when this does.
class Downloads {
 public:
  // Gets the share of a file that has arrived. It may throw.
  using Progress = std::function<void(double)>;

  explicit Downloads(Progress progress) : progress_(std::move(progress)) {}

  // A path stays as it is. An s3:// URL that ends in a slash gives a folder of all that is under
  // it.
  std::filesystem::path local(const std::string& source);

 private:
  Progress progress_;
  std::optional<ScratchFolder> folder_;
  int count_ = 0;
};

}  // namespace terrace::inline rasters
