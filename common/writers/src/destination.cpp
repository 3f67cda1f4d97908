#include "destination.hpp"

#include <array>
#include <cerrno>
#include <charconv>

#include "terrace/core/error.hpp"

namespace terrace::inline writers {

Destination::Destination() : path_("/vsimem/" + temporary_name()) {}

Destination::Destination(const std::filesystem::path& target)
    : file_(std::make_unique<PendingFile>(target)), path_(file_->path()) {}

Destination::~Destination() {
  if (!file_) VSIUnlink(path_.c_str());
}

void Destination::fail(int error_number) const {
  if (file_) file_->fail(error_number, gdal_.detail());
  throw Error(Fault::kUnavailable,
              "cannot make the file in memory" + gdal_.detail() + "; ask for less");
}

Bytes Destination::bytes() const {
  vsi_l_offset size = 0;
  const GByte* data = VSIGetMemFileBuffer(path_.c_str(), &size, FALSE);
  return {data, data + size};
}

OutputStream::OutputStream(const Destination& destination)
    : destination_(destination), file_(VSIFOpenL(destination.path().c_str(), "wb")) {
  if (!file_) destination_.fail(errno);
}

void OutputStream::number(double value, char after) {
  std::array<char, 400> digits;  // room for any double
  char* end =
      std::to_chars(digits.begin(), digits.end() - 1, value + 0.0, std::chars_format::fixed).ptr;
  *end++ = after;
  text({digits.data(), end});
}

void OutputStream::integer(std::int64_t value, char after) {
  std::array<char, 24> digits;
  char* end = std::to_chars(digits.begin(), digits.end() - 1, value).ptr;
  *end++ = after;
  text({digits.data(), end});
}

void OutputStream::flush() {
  if (VSIFWriteL(buffer_.data(), 1, buffer_.size(), file_.get()) != buffer_.size()) {
    destination_.fail(errno);
  }
  buffer_.clear();
}

void OutputStream::close() {
  flush();
  if (VSIFCloseL(file_.release()) != 0) destination_.fail(errno);
}

}  // namespace terrace::inline writers
