#pragma once

#include <array>
#include <bit>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "terrace/core/bytes.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline writers {

// Where a writer puts its file: beside a target that it will replace, or in memory. Unless it is
// committed, nothing remains.
class Destination {
 public:
  Destination();
  explicit Destination(const std::filesystem::path& target);
  // In memory if the path is empty.
  static std::unique_ptr<Destination> for_path(const std::filesystem::path& path) {
    return path.empty() ? std::make_unique<Destination>() : std::make_unique<Destination>(path);
  }
  ~Destination();
  Destination(const Destination&) = delete;
  Destination& operator=(const Destination&) = delete;

  // As GDAL opens it.
  [[nodiscard]] const std::string& path() const { return path_; }
  // Throws for a failed write, which left its cause in `error_number`.
  [[noreturn]] void fail(int error_number) const;

  // Only one that has a target.
  void commit() { file_->commit(); }
  [[nodiscard]] Bytes bytes() const;
  // Commits one that has a target, and gives the bytes of one that has none.
  Bytes finish() {
    if (!file_) return bytes();
    commit();
    return {};
  }

 private:
  GdalScope gdal_;
  std::unique_ptr<PendingFile> file_;
  std::string path_;
};

// Buffered writing to a destination.
class OutputStream {
 public:
  explicit OutputStream(const Destination& destination);

  void text(std::string_view text) {
    buffer_ += text;
    if (buffer_.size() >= kBufferBytes) flush();
  }
  // As it lies in memory.
  template <class Value>
  void binary(const Value& value) {
    const auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
    text({bytes.data(), bytes.size()});
  }
  // The shortest decimal that reads back as `value`, without an exponent, and then `after`.
  void number(double value, char after);
  void integer(std::int64_t value, char after);
  void close();

 private:
  static constexpr std::size_t kBufferBytes = std::size_t{1} << 18;
  void flush();

  const Destination& destination_;
  GdalFile file_;
  std::string buffer_;
};

}  // namespace terrace::inline writers
