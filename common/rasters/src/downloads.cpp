#include "terrace/rasters/downloads.hpp"

#include <cpl_string.h>
#include <cpl_vsi_virtual.h>

#include <algorithm>
#include <fstream>

#include "terrace/base/spill_file.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline rasters {
namespace {

struct RemoteFile {
  bool s3 = false;
  std::string place;  // the URL without its query; for S3, the bucket and the key
  std::string query;

  [[nodiscard]] std::string name() const {
    const std::string whole = place.ends_with('/') ? place.substr(0, place.size() - 1) : place;
    std::string text = whole.substr(whole.rfind('/') + 1);
    if (!s3) text = GdalText(CPLUnescapeString(text.c_str(), nullptr, CPLES_URL)).get();
    std::ranges::replace(text, '/', '_');
    return text.find_first_not_of('.') == std::string::npos ? "download" : text;
  }

  // A URL's login and query may be secrets.
  [[noreturn]] void refuse(const std::string& why) const {
    const std::size_t login = place.find('@');
    const std::string shown = s3                           ? "s3://" + place
                              : login == std::string::npos ? place
                                                           : place.substr(login + 1);
    throw Error(Fault::kUnavailable, "cannot fetch " + in_quotes(shown) + " (" + why +
                                         "); check the URL" +
                                         (s3 ? ", and the AWS_ variables that GDAL reads"
                                             : ", the link and the host's certificate"));
  }
};

// False if it is not there, and need not be.
bool download(const RemoteFile& remote, const std::filesystem::path& folder, bool needed,
              const Downloads::Progress& progress) {
  const GdalScope gdal;
  const std::string system = remote.s3 ? "/vsis3_streaming/" : "/vsicurl_streaming/";
  const std::string path = system + remote.place + remote.query;
  VSIFilesystemHandler& handler = GdalScope::network_file_system(system);
  VSIStatBufL status{};
  const bool found =
      handler.Stat(path.c_str(), &status, VSI_STAT_EXISTS_FLAG | VSI_STAT_SIZE_FLAG) == 0;
  const std::unique_ptr<VSIVirtualHandle> stream(found ? handler.Open(path.c_str(), "rb")
                                                       : nullptr);
  if (!stream && !needed) return false;
  if (!stream) remote.refuse("it is missing, forbidden or out of reach");

  PendingFile pending(folder / remote.name());
  std::ofstream file(pending.path(), std::ios::binary);
  std::string buffer(std::size_t{1} << 20, '\0');
  std::int64_t total = 0;
  while (const std::size_t count = stream->Read(buffer.data(), 1, buffer.size())) {
    // It could name any file of this machine as its data.
    if (total == 0 && buffer.find("<VRTDataset") < count)
      remote.refuse("a VRT only names other files");
    if (!file.write(buffer.data(), static_cast<std::streamsize>(count))) pending.fail(errno);
    total += static_cast<std::int64_t>(count);
    progress(static_cast<double>(total) / std::max(static_cast<double>(status.st_size), 1.0));
  }
  if (total == 0 || total < status.st_size) remote.refuse("it was cut short");
  file.close();
  if (!file) pending.fail(errno);
  pending.commit();
  return true;
}

void download_folder(const RemoteFile& remote, const std::filesystem::path& folder,
                     std::size_t& count, const Downloads::Progress& progress) {
  const GdalScope gdal;
  VSIFilesystemHandler& bucket = GdalScope::network_file_system("/vsis3/");
  const CPLStringList names(
      bucket.ReadDirEx(("/vsis3/" + remote.place).c_str(), limits::kMaxSources + 1));
  if (names.empty() && count == 0) remote.refuse("it is empty, forbidden or out of reach");
  std::filesystem::create_directories(folder);
  for (int i = 0; i < names.size(); ++i) {
    if (names[i][0] == '.') continue;
    if (++count > limits::kMaxSources)
      remote.refuse("it has over " + std::to_string(limits::kMaxSources) + " files");
    const RemoteFile inner{true, remote.place + names[i]};
    VSIStatBufL status{};
    if (bucket.Stat(("/vsis3/" + inner.place).c_str(), &status, VSI_STAT_NATURE_FLAG) == 0 &&
        VSI_ISDIR(status.st_mode)) {
      download_folder({true, inner.place + "/"}, folder / inner.name(), count, progress);
    } else if (status.st_size > 0) {
      download(inner, folder, true, progress);
    }
  }
}

}  // namespace

std::filesystem::path Downloads::local(const std::string& source) {
  const bool s3 = source.starts_with("s3://");
  if (!s3 && !source.starts_with("https://") && !source.starts_with("http://")) return source;
  const std::size_t query = s3 ? source.size() : std::min(source.find('?'), source.size());
  const RemoteFile remote{s3, source.substr(0, query).substr(s3 ? source.find("//") + 2 : 0),
                          source.substr(query)};
  if (!folder_) folder_.emplace(spill_folder());
  const std::filesystem::path folder = folder_->path / std::to_string(++count_);
  std::filesystem::create_directories(folder);
  std::filesystem::permissions(folder_->path, std::filesystem::perms::owner_all);
  if (s3 && source.ends_with('/')) {
    std::size_t files = 0;
    download_folder(remote, folder / remote.name(), files, progress_);
    return folder / remote.name();
  }
  download(remote, folder, true, progress_);
  const std::string extension = extension_of(remote.name());
  if (is_one_of(extension, {".bil", ".bsq", ".bip", ".flt", ".asc", ".xyz", ".tif", ".tiff"})) {
    const std::string stem = remote.place.substr(0, remote.place.size() - extension.size());
    for (const char* side : {extension.starts_with(".tif") ? ".tfw" : ".hdr", ".prj"})
      download({s3, stem + side, remote.query}, folder, false, progress_);
  }
  return folder / remote.name();
}

}  // namespace terrace::inline rasters
