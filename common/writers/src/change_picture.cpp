#include "terrace/writers/change_picture.hpp"

#include <array>
#include <cmath>

#include "png_writer.hpp"
#include "raster_writers.hpp"

namespace terrace::inline writers {

Metres write_change_picture(const std::filesystem::path& path, const HeightField& rises) {
  constexpr double kUnchanged = 245;
  constexpr std::array<double, 3> kCut{165, 15, 35};
  constexpr std::array<double, 3> kFill{20, 75, 155};
  double squares = 0;
  double changed = 0;
  double most = 0;
  for_each_row(rises, [&](std::span<const double> row) {
    for (const double rise : row) {
      if (!(std::abs(rise) > 0)) continue;
      squares += rise * rise;
      ++changed;
      most = std::max(most, std::abs(rise));
    }
  });
  // Twice the usual change, so that a few spikes do not bleach the rest.
  const double usual = std::sqrt(squares / std::max(changed, 1.0));
  const double full = std::max(0.01, std::ceil(100 * std::min(2 * usual, most)) / 100);
  Destination destination(path);
  {
    PngWriter png(destination);
    png.start(rises.window.width(), rises.window.height(), PngWriter::Content::kRgbaPicture);
    Bytes pixels;
    for_each_row(rises, [&](std::span<const double> row) {
      pixels.assign(4 * row.size(), 0);
      for (std::size_t x = 0; x < row.size(); ++x) {
        if (std::isnan(row[x])) continue;
        // By its root, so that a small change shows beside a large one.
        const double share = std::sqrt(std::min(std::abs(row[x]) / full, 1.0));
        for (std::size_t i = 0; i < kCut.size(); ++i) {
          pixels[4 * x + i] = static_cast<std::uint8_t>(
              std::lround(std::lerp(kUnchanged, (row[x] < 0 ? kCut : kFill)[i], share)));
        }
        pixels[4 * x + 3] = UINT8_MAX;
      }
      png.add_row(pixels);
    });
    png.finish();
  }
  destination.commit();
  return {full};
}

}  // namespace terrace::inline writers
