#include "terrace/files/source_file.hpp"

#include <unistd.h>

#include <cerrno>

namespace terrace::inline files {

void SourceFile::refuse(const std::string& complaint, Fault fault) const {
  throw Error(fault, in_quotes(name) + " " + complaint);
}

void SourceFile::refuse_as_damaged(const std::string& detail) const {
  refuse("is damaged or cut short" + detail + "; fetch or export it again");
}

SourceFile local_file(const std::filesystem::path& path) {
  // An absolute path cannot be taken for one of GDAL's connection strings.
  std::error_code ignored;
  SourceFile file{path.string(), std::filesystem::absolute(path, ignored).string()};
  if (access(file.path.c_str(), R_OK) == 0) return file;
  if (errno == EACCES) file.refuse("may not be read; check its permissions");
  file.refuse("does not exist; give the path of a file on this machine", Fault::kNotFound);
}

}  // namespace terrace::inline files
