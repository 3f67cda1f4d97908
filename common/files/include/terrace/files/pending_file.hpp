#pragma once

#include <filesystem>
#include <string>

#include "terrace/core/bytes.hpp"

namespace terrace::inline files {

// A new, empty file beside a target that it will replace. Unless it is committed, nothing remains.
class PendingFile {
 public:
  explicit PendingFile(const std::filesystem::path& target);
  ~PendingFile();
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }
  // Throws for a failed write, which left its cause in `error_number`.
  [[noreturn]] void fail(int error_number, const std::string& detail = "") const;
  void commit();
  // The same, and the new name then survives a power cut.
  void commit_durably();

 private:
  std::string name_;
  std::filesystem::path target_;
  std::string path_;
};

std::string temporary_name();

// The name for a folder that goes, with all in it, unless it has been renamed.
struct ScratchFolder {
  explicit ScratchFolder(const std::filesystem::path& parent) : path(parent / temporary_name()) {}
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code left_behind;
    std::filesystem::remove_all(path, left_behind);
  }

  std::filesystem::path path;
};

// A folder that is filled beside its target, and then takes its place.
class PendingFolder {
 public:
  // Throws unless the target is missing or empty.
  explicit PendingFolder(const std::filesystem::path& target);

  // For a file within it, whose folders it makes.
  [[nodiscard]] std::filesystem::path place(const std::filesystem::path& name) const;
  void put(const std::filesystem::path& name, ByteView bytes) const;
  void commit() const;

 private:
  [[noreturn]] void fail(const std::error_code& cause) const;

  std::filesystem::path target_;
  ScratchFolder scratch_;
};

// Makes the names in a folder survive a power cut. Returns 0, or the number of the error.
int sync_folder(const std::filesystem::path& folder);

// Throws now what writing `path` would throw only after the wait for its content.
void check_writable(const std::filesystem::path& path);

// All or nothing.
void replace_file(const std::filesystem::path& path, ByteView bytes);

}  // namespace terrace::inline files
