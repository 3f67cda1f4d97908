#include "store_files.hpp"

#include <sys/stat.h>

namespace terrace::inline store {

StoreFiles::StoreFiles(std::filesystem::path path)
    : path_(std::move(path)), resolved_(std::filesystem::weakly_canonical(path_)) {
  for (std::size_t i = 0; i < opened_.size(); ++i) opened_[i] = identity_of(i);
}

std::optional<StoreFiles::Identity> StoreFiles::identity_of(std::size_t file) const {
  const std::string name = file == 0 ? path_.string() : resolved_ + kSqliteSuffixes[file];
  struct stat facts{};
  if (stat(name.c_str(), &facts) != 0) return std::nullopt;
  return Identity{facts.st_dev, facts.st_ino};
}

bool StoreFiles::in_place() const {
  for (std::size_t i = 0; i < opened_.size(); ++i) {
    if (opened_[i] && identity_of(i) != opened_[i]) return false;
  }
  return true;
}

void StoreFiles::check_in_place() const {
  if (in_place()) return;
  throw Error(Fault::kUnavailable,
              "the store " + in_quotes(path_.string()) +
                  ", or its log, was deleted or replaced while in use; start this program again");
}

std::filesystem::path StoreFiles::claim_file(const std::string& name) const {
  check_dataset_name(name);
  return resolved_ + "-claim-" + name;
}

}  // namespace terrace::inline store
