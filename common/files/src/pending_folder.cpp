#include <fstream>

#include "terrace/core/error.hpp"
#include "terrace/files/pending_file.hpp"

namespace terrace::inline files {

PendingFolder::PendingFolder(const std::filesystem::path& target)
    : target_(
          std::filesystem::weakly_canonical(std::filesystem::absolute(target) / "x").parent_path()),
      scratch_(target_.parent_path()) {
  std::error_code cause;
  if (std::filesystem::exists(target_, cause) &&
      !(std::filesystem::is_directory(target_, cause) && std::filesystem::is_empty(target_, cause)))
    throw Error(Fault::kBadRequest,
                in_quotes(target.string()) + " is in use; name a new folder, or an empty one");
  if (!std::filesystem::create_directory(scratch_.path, cause)) fail(cause);
}

void PendingFolder::fail(const std::error_code& cause) const {
  throw Error(Fault::kUnavailable, "cannot write " + in_quotes(target_.string()) + " (" +
                                       cause.message() + "); make room, or choose another place");
}

std::filesystem::path PendingFolder::place(const std::filesystem::path& name) const {
  std::error_code cause;
  std::filesystem::create_directories((scratch_.path / name).parent_path(), cause);
  if (cause) fail(cause);
  return scratch_.path / name;
}

void PendingFolder::put(const std::filesystem::path& name, ByteView bytes) const {
  std::ofstream file(place(name), std::ios::binary);
  file << as_text(bytes);
  file.close();
  if (!file) fail({errno, std::generic_category()});
}

void PendingFolder::commit() const {
  std::error_code cause;
  std::filesystem::rename(scratch_.path, target_, cause);
  if (cause) fail(cause);
}

}  // namespace terrace::inline files
