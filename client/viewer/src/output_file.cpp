#include "output_file.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <fstream>

#include "terrace/core/error.hpp"

namespace terrace {
namespace {

Error write_failure(const std::filesystem::path& path, int number) {
  return {Fault::kUnavailable, "cannot write " + in_quotes(path.string()) + " (" +
                                   std::generic_category().message(number) +
                                   "); check its folder and the free space"};
}

}  // namespace

void check_writable(const std::filesystem::path& path) {
  if (access(std::filesystem::absolute(path).parent_path().c_str(), W_OK) != 0) {
    throw write_failure(path, errno);
  }
}

void replace_file(const std::filesystem::path& path, ByteView bytes) {
  const std::string partial = path.string() + "." + std::to_string(getpid()) + ".partial";
  std::ofstream file(partial, std::ios::binary);
  file << as_text(bytes);
  file.close();
  if (file && std::rename(partial.c_str(), path.c_str()) == 0) return;
  const int number = errno;
  static_cast<void>(std::remove(partial.c_str()));
  throw write_failure(path, number);
}

}  // namespace terrace
