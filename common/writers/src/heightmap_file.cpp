#include "terrace/writers/heightmap_file.hpp"

#include "png_writer.hpp"

namespace terrace::inline writers {

Bytes write_heightmap(const std::filesystem::path& path, const OutputFormat& format, int side,
                      std::span<const std::uint16_t> values) {
  const auto destination = Destination::for_path(path);
  const bool png = format.extension == "png";
  Bytes bytes;
  bytes.reserve(2 * values.size());
  for (const std::uint16_t value : values) {
    for (const int shift : {png ? 8 : 0, png ? 0 : 8})
      bytes.push_back(static_cast<std::uint8_t>(value >> shift));
  }
  if (png) {
    PngWriter writer(*destination);
    writer.start(side, side, PngWriter::Content::kGrey16);
    for (int y = 0; y < side; ++y)
      writer.add_row(ByteView(bytes).subspan(std::size_t{2} * y * side, 2 * side));
    writer.finish();
  } else {
    OutputStream out(*destination);
    out.text(as_text(bytes));
    out.close();
  }
  return destination->finish();
}

}  // namespace terrace::inline writers
