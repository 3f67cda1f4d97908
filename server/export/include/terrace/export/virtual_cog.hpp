// A Cloud Optimized GeoTIFF that is never stored. It is a BigTIFF of uncompressed tiles, so every
// offset can be computed, and any range of it can be made alone.
#pragma once

#include <functional>
#include <string>

#include "terrace/export/dataset_raster.hpp"

namespace terrace::inline exports {

class VirtualCog {
 public:
  // The head is padded to a multiple of this, so that a new label on the dataset moves no tile.
  static constexpr std::size_t kLeastHeadBytes = 16 << 10;

  // Makes a named part of this file, unless it still has it.
  using Keeper = std::function<SharedBytes(const std::string& name, const std::function<Bytes()>&)>;

  VirtualCog(RasterPyramid pyramid, Keeper keep);

  [[nodiscard]] std::uint64_t size() const {
    return images_.front().data + images_.front().tiles * framed_bytes();
  }
  [[nodiscard]] const RasterPyramid& pyramid() const { return pyramid_; }

  // `source` is of the pyramid's revision. It is called only if the range has heights.
  [[nodiscard]] std::string read(std::uint64_t offset, std::size_t count,
                                 const std::function<TileSource()>& source) const;

 private:
  struct Image {
    std::uint64_t across = 0;
    std::uint64_t tiles = 0;
    std::uint64_t table = 0;  // its tiles' offsets, and then their lengths
    std::uint64_t data = 0;
  };

  // GDAL's layout has a tile's length before it, and its last bytes again after it.
  static constexpr std::size_t kFrameBytes = 4;
  [[nodiscard]] std::size_t framed_bytes() const { return tile_bytes_ + 2 * kFrameBytes; }

  [[nodiscard]] Bytes make_head(ByteView described) const;
  [[nodiscard]] Bytes tile(const HeightField& field, const Image& image, std::uint64_t index) const;

  RasterPyramid pyramid_;
  Keeper keep_;
  std::size_t sample_bytes_ = 0;
  std::size_t tile_bytes_ = 0;
  std::vector<Image> images_;
  Bytes head_;
};

}  // namespace terrace::inline exports
