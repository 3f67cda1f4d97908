#include "map_canvas.hpp"

#include <png.h>
#include <stb/stb_easy_font.h>

#include <algorithm>
#include <cmath>

#include "terrace/core/error.hpp"

namespace terrace {
namespace {

constexpr int kFontScale = 2;

// As stb_easy_font_print writes it. Each stroke is four of these, clockwise from its top left.
struct StrokeCorner {
  float x;
  float y;
  float z;
  std::uint32_t colour;
};

}  // namespace

void MapCanvas::blend(int x, int y, Ink ink, double share) {
  if (x < 0 || y < 0 || x >= width_ || y >= height_ || !(share > 0)) return;
  std::uint8_t* pixel = &pixels_[3 * (y * width_ + x)];
  for (int i = 0; i < 3; ++i) {
    pixel[i] = static_cast<std::uint8_t>(
        std::lround(pixel[i] + std::min(share, 1.0) * (ink[i] - pixel[i])));
  }
}

void MapCanvas::line(GridPoint from, GridPoint to, double width, Ink ink) {
  const double reach = (width + 1) / 2;
  const GridPoint run{to.x - from.x, to.y - from.y};
  const double per_length = 1 / std::max(run.x * run.x + run.y * run.y, 1e-9);
  for (auto y = static_cast<int>(std::min(from.y, to.y) - reach);
       y <= std::max(from.y, to.y) + reach; ++y) {
    for (auto x = static_cast<int>(std::min(from.x, to.x) - reach);
         x <= std::max(from.x, to.x) + reach; ++x) {
      const GridPoint off{x - from.x, y - from.y};
      const double share = std::clamp((off.x * run.x + off.y * run.y) * per_length, 0.0, 1.0);
      blend(x, y, ink, reach - std::hypot(off.x - share * run.x, off.y - share * run.y));
    }
  }
}

void MapCanvas::text(int left, int top, std::string text, Ink ink) {
  constexpr std::size_t kMostCornersEach = 64;
  std::vector<StrokeCorner> corners(kMostCornersEach * text.size());
  const int strokes = stb_easy_font_print(0, 0, text.data(), nullptr, corners.data(),
                                          static_cast<int>(corners.size() * sizeof(StrokeCorner)));
  for (const int rim : {2, 0}) {
    for (int i = 0; i < strokes; ++i) {
      const StrokeCorner& first = corners[4 * i];
      const StrokeCorner& last = corners[4 * i + 2];
      const auto pixel = [](float units) { return kFontScale * static_cast<int>(units); };
      for (int y = pixel(first.y) - rim; y < pixel(last.y) + rim; ++y) {
        for (int x = pixel(first.x) - rim; x < pixel(last.x) + rim; ++x) {
          blend(left + x, top + y, rim > 0 ? kPaper : ink, rim > 0 ? 0.6 : 1);
        }
      }
    }
  }
}

int MapCanvas::text_width(std::string text) {
  return kFontScale * stb_easy_font_width(text.data());
}

Bytes MapCanvas::png() const {
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = static_cast<png_uint_32>(width_),
                  .height = static_cast<png_uint_32>(height_),
                  .format = PNG_FORMAT_RGB};
  png_alloc_size_t size = 2 * pixels_.size() + 1024;
  Bytes bytes(size);
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(), 0, nullptr) == 0) {
    throw Error(Fault::kInternal,
                "cannot make the picture (" + printable(image.message) + "); free some memory");
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace terrace
