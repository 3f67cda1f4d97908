#include "terrace/export/virtual_cog.hpp"

#include <bit>
#include <cstring>
#include <map>
#include <ranges>

namespace terrace::inline exports {
namespace {

static_assert(std::endian::native == std::endian::little);

enum TiffType : std::uint8_t { kTiffShort = 3, kTiffLong = 4, kTiffDouble = 12, kTiffLong8 = 16 };

// The tags of TIFF 6.0 that a tiled image needs. Those of GeoTIFF and GDAL come after them all.
enum TiffTag : std::uint16_t {
  kSubfileType = 254,
  kImageWidth = 256,
  kImageLength = 257,
  kBitsPerSample = 258,
  kCompression = 259,
  kPhotometric = 262,
  kSamplesPerPixel = 277,
  kTileWidth = 322,
  kTileLength = 323,
  kTileOffsets = 324,
  kTileByteCounts = 325,
  kSampleFormat = 339,
  kGdalNodata = 42113,
};

struct TiffField {
  std::uint16_t type = kTiffShort;
  std::uint64_t count = 1;
  Bytes value;  // or the offset of values that lie outside the head
};

template <class Value>
void put_raw(Bytes& out, Value value) {
  put_bytes(out, std::bit_cast<std::array<std::uint8_t, sizeof value>>(value));
}

TiffField tiff_number(TiffType type, std::uint64_t number, std::uint64_t count = 1) {
  TiffField field{type, count};
  put_raw(field.value, number);
  return field;
}

// Of a classic TIFF that GDAL has written: all that says where the raster lies, and what it holds.
std::map<std::uint16_t, TiffField> describing_fields(ByteView file) {
  ByteReader reader(file.subspan(ByteReader(file.subspan(4)).u32()));
  std::map<std::uint16_t, TiffField> fields;
  for (int left = reader.u16(); left > 0; --left) {
    const std::uint16_t tag = reader.u16();
    TiffField field{reader.u16(), reader.u32()};
    const ByteView place = reader.take(4);
    const std::size_t length = field.count * (field.type == kTiffDouble  ? 8
                                              : field.type == kTiffShort ? 2
                                                                         : 1);
    if (tag <= kSampleFormat) continue;
    put_bytes(field.value,
              length <= 4 ? place.first(length) : file.subspan(ByteReader(place).u32(), length));
    fields[tag] = std::move(field);
  }
  return fields;
}

void put_directory(Bytes& head, const std::map<std::uint16_t, TiffField>& fields, bool last) {
  constexpr std::size_t kEntryBytes = 20;
  const std::size_t values_start = head.size() + 16 + kEntryBytes * fields.size();
  Bytes values;
  put_raw<std::uint64_t>(head, fields.size());
  for (const auto& [tag, field] : fields) {
    put_u16(head, tag);
    put_u16(head, field.type);
    put_raw(head, field.count);
    if (field.value.size() > 8) {
      put_raw<std::uint64_t>(head, values_start + values.size());
      put_bytes(values, field.value);
      values.resize((values.size() + 7) / 8 * 8);
    } else {
      put_bytes(head, field.value);
      head.resize(head.size() + 8 - field.value.size());
    }
  }
  put_raw<std::uint64_t>(head, last ? 0 : values_start + values.size());
  put_bytes(head, values);
}

}  // namespace

VirtualCog::VirtualCog(RasterPyramid pyramid, Keeper keep)
    : pyramid_(std::move(pyramid)), keep_(std::move(keep)) {
  const Bytes described = *keep_("description", [&] {
    const auto& [geometry, window] = pyramid_.grids.front();
    return raster_bytes(format_of(".tif"),
                        {geometry,
                         {window.x0, window.y0, window.x0 + 1, window.y0 + 1},
                         [](const Window& /*part*/, std::span<double> /*metres*/) {}},
                        pyramid_.facts);
  });
  sample_bytes_ = sample_bytes_of(pyramid_.facts);
  tile_bytes_ = sample_bytes_ * kTileCells * kTileCells;
  images_.resize(pyramid_.grids.size());
  std::uint64_t end = (make_head(described).size() / kLeastHeadBytes + 1) * kLeastHeadBytes;
  const std::size_t head_bytes = end;
  for (std::size_t i = images_.size(); i-- > 0;) {
    const Window& own = pyramid_.grids[i].window;
    Image& image = images_[i];
    image.across = (own.width() + kTileCells - 1) / kTileCells;
    image.tiles = image.across * ((own.height() + kTileCells - 1) / kTileCells);
    image.table = std::exchange(end, end + 16 * image.tiles);
  }
  for (std::size_t i = images_.size(); i-- > 0;)
    images_[i].data = std::exchange(end, end + framed_bytes() * images_[i].tiles);
  head_ = make_head(described);
  head_.resize(head_bytes);
}

Bytes VirtualCog::make_head(ByteView described) const {
  // By this note, between the header and the first directory, GDAL knows a COG.
  constexpr std::string_view kLayout =
      "GDAL_STRUCTURAL_METADATA_SIZE=000140 bytes\nLAYOUT=IFDS_BEFORE_DATA\nBLOCK_ORDER=ROW_MAJOR\n"
      "BLOCK_LEADER=SIZE_AS_UINT4\nBLOCK_TRAILER=LAST_4_BYTES_REPEATED\nKNOWN_INCOMPATIBLE_EDITION="
      "NO\n  ";
  const std::map<std::uint16_t, TiffField> all = describing_fields(described);
  Bytes head{'I', 'I', 43, 0, 8, 0, 0, 0};
  put_raw<std::uint64_t>(head, 16 + kLayout.size());
  put_bytes(head, as_bytes(kLayout));
  for (std::size_t i = 0; i < images_.size(); ++i) {
    const Image& image = images_[i];
    const Window& window = pyramid_.grids[i].window;
    std::map<std::uint16_t, TiffField> fields{
        {kSubfileType, tiff_number(kTiffLong, i > 0 ? 1 : 0)},
        {kImageWidth, tiff_number(kTiffLong, window.width())},
        {kImageLength, tiff_number(kTiffLong, window.height())},
        {kBitsPerSample, tiff_number(kTiffShort, 8 * sample_bytes_)},
        {kCompression, tiff_number(kTiffShort, 1)},
        {kPhotometric, tiff_number(kTiffShort, 1)},
        {kSamplesPerPixel, tiff_number(kTiffShort, 1)},
        {kTileWidth, tiff_number(kTiffShort, kTileCells)},
        {kTileLength, tiff_number(kTiffShort, kTileCells)},
        {kTileOffsets,
         tiff_number(kTiffLong8, image.tiles > 1 ? image.table : image.data + kFrameBytes,
                     image.tiles)},
        {kTileByteCounts,
         tiff_number(kTiffLong8, image.tiles > 1 ? image.table + 8 * image.tiles : tile_bytes_,
                     image.tiles)},
        {kSampleFormat, tiff_number(kTiffShort, 3)},
        {kGdalNodata, all.at(kGdalNodata)}};
    if (i == 0) fields.insert(all.begin(), all.end());
    put_directory(head, fields, i + 1 == images_.size());
  }
  return head;
}

Bytes VirtualCog::tile(const HeightField& field, const Image& image, std::uint64_t index) const {
  const Window window = Window{0, 0, kTileCells, kTileCells}.shifted(
      field.window.x0 + static_cast<std::int64_t>(index % image.across) * kTileCells,
      field.window.y0 + static_cast<std::int64_t>(index / image.across) * kTileCells);
  const std::vector<double> metres = values_in(field, window);
  Bytes bytes(framed_bytes());
  std::uint8_t* samples = bytes.data() + kFrameBytes;
  if (sample_bytes_ == sizeof(double)) {
    std::memcpy(samples, metres.data(), tile_bytes_);
  } else {
    std::memcpy(samples, std::vector<float>(metres.begin(), metres.end()).data(), tile_bytes_);
  }
  const auto length = static_cast<std::uint32_t>(tile_bytes_);
  std::memcpy(bytes.data(), &length, kFrameBytes);
  std::memcpy(samples + tile_bytes_, samples + tile_bytes_ - kFrameBytes, kFrameBytes);
  return bytes;
}

std::string VirtualCog::read(std::uint64_t offset, std::size_t count,
                             const std::function<TileSource()>& source) const {
  std::string out;
  out.reserve(count);
  // Takes what the range has of `items` things that start at `start`, each of `length` bytes.
  const auto take = [&](std::uint64_t start, std::uint64_t items, std::size_t length,
                        const auto& make) {
    for (std::uint64_t at = offset + out.size();
         out.size() < count && at >= start && at < start + items * length; at = offset + out.size())
      out.append(make((at - start) / length), (at - start) % length, count - out.size());
  };
  const auto number = [](std::uint64_t value) {
    return std::string(std::bit_cast<std::array<char, 8>>(value).data(), 8);
  };
  take(0, 1, head_.size(), [&](std::uint64_t /*index*/) { return as_text(head_); });
  for (const Image& image : images_ | std::views::reverse) {
    take(image.table, image.tiles, 8, [&](std::uint64_t index) {
      return number(image.data + kFrameBytes + index * framed_bytes());
    });
    take(image.table + 8 * image.tiles, image.tiles, 8,
         [&](std::uint64_t /*index*/) { return number(tile_bytes_); });
  }
  for (std::size_t i = images_.size(); i-- > 0;) {
    HeightField field;
    SharedBytes made;
    take(images_[i].data, images_[i].tiles, framed_bytes(), [&](std::uint64_t index) {
      made = keep_(std::to_string(i) + "/" + std::to_string(index), [&] {
        if (!field.read) field = pyramid_.field(source(), i);
        return tile(field, images_[i], index);
      });
      return as_text(*made);
    });
  }
  return out;
}

}  // namespace terrace::inline exports
