#include "kmz_archive.hpp"

#include <minizip/unzip.h>

#include <array>
#include <memory>

#include "terrace/files/spelling.hpp"

namespace terrace::inline tracks {

TextReader::ReadBytes open_kmz(const SourceFile& file) {
  void* const opened = unzOpen64(file.path.c_str());
  if (opened == nullptr) file.refuse_as_damaged("");
  const std::shared_ptr<void> archive(opened, unzClose);
  for (int status = unzGoToFirstFile(opened); status == UNZ_OK; status = unzGoToNextFile(opened)) {
    std::array<char, 1024> name{};
    unzGetCurrentFileInfo64(opened, nullptr, name.data(), name.size() - 1, nullptr, 0, nullptr, 0);
    if (extension_of(name.data()) != ".kml" ||
        std::string_view(name.data()).starts_with("__MACOSX"))
      continue;
    if (unzOpenCurrentFile(opened) != UNZ_OK) file.refuse_as_damaged("");
    return [archive, &file, ended = false](std::span<char> buffer) mutable -> std::size_t {
      if (ended) return 0;
      const int count =
          unzReadCurrentFile(archive.get(), buffer.data(), static_cast<unsigned>(buffer.size()));
      ended = count < std::ssize(buffer);
      // Closing compares the checksum.
      if (count < 0 || (ended && unzCloseCurrentFile(archive.get()) != UNZ_OK))
        file.refuse_as_damaged("");
      return count;
    };
  }
  file.refuse("is a zip archive with no KML in it; give a KMZ, or unpack it");
}

}  // namespace terrace::inline tracks
