#include "png_writer.hpp"

#include <zlib.h>

#include "terrace/core/error.hpp"
#include "terrace/writers/rgb_png.hpp"

namespace terrace::inline writers {

PngWriter::PngWriter(const Destination& destination) : out_(destination) {
  png_ = png_create_write_struct(
      PNG_LIBPNG_VER_STRING, nullptr,
      [](png_structp, const char* message) {
        throw Error(Fault::kTooLarge, "cannot make the picture (" + printable(message) +
                                          "); ask for a smaller region");
      },
      [](png_structp, const char*) {});
  info_ = png_create_info_struct(png_);
}

void PngWriter::start(std::int64_t width, std::int64_t height, Content content) {
  png_set_write_fn(
      png_, &out_,
      [](png_structp png, png_bytep data, std::size_t size) {
        static_cast<OutputStream*>(png_get_io_ptr(png))->text(as_text({data, size}));
      },
      [](png_structp) {});
  png_set_IHDR(png_, info_, static_cast<png_uint_32>(width), static_cast<png_uint_32>(height),
               content == Content::kGrey16 ? 16 : 8,
               content == Content::kGrey16       ? PNG_COLOR_TYPE_GRAY
               : content == Content::kRgbNumbers ? PNG_COLOR_TYPE_RGB
                                                 : PNG_COLOR_TYPE_RGBA,
               PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_compression_level(png_, 3);
  if (content == Content::kRgbNumbers) {
    // The low bytes of heights are noise, in which searching for matches only costs time.
    png_set_filter(png_, PNG_FILTER_TYPE_BASE, PNG_FILTER_PAETH);
    png_set_compression_strategy(png_, Z_RLE);
  }
  png_write_info(png_, info_);
}

void PngWriter::finish() {
  png_write_end(png_, nullptr);
  out_.close();
}

Bytes rgb_png(int side, ByteView pixels) {
  const Destination destination;
  PngWriter png(destination);
  const std::size_t row = pixels.size() / side;
  png.start(side, side,
            row == std::size_t{3} * side ? PngWriter::Content::kRgbNumbers
                                         : PngWriter::Content::kRgbaPicture);
  for (int y = 0; y < side; ++y) png.add_row(pixels.subspan(y * row, row));
  png.finish();
  return destination.bytes();
}

}  // namespace terrace::inline writers
