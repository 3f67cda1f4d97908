#pragma once

#include <png.h>

#include "destination.hpp"

namespace terrace::inline writers {

// Writes rows of bytes. libpng's error callback must not return, and leaves by an exception.
class PngWriter {
 public:
  enum class Content : std::uint8_t { kRgbaPicture, kRgbNumbers, kGrey16 };

  explicit PngWriter(const Destination& destination);
  ~PngWriter() { png_destroy_write_struct(&png_, &info_); }
  PngWriter(const PngWriter&) = delete;
  PngWriter& operator=(const PngWriter&) = delete;

  void start(std::int64_t width, std::int64_t height, Content content);
  void add_row(ByteView pixels) { png_write_row(png_, pixels.data()); }
  void finish();

 private:
  OutputStream out_;
  png_structp png_ = nullptr;
  png_infop info_ = nullptr;
};

}  // namespace terrace::inline writers
