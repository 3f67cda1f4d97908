#include "tile_codec.hpp"

namespace terrace {
namespace {

TileStreams mesh_streams(const Delivery& delivery, const TileRecords& records,
                         const Window& /*extent*/) {
  const std::size_t index = records.last(StreamKind::kMesh).value();
  TileStreams tile{delivery.id(index), {delivery.streams[index]}};
  if (const auto slices = list_slices(delivery.bytes(index)); !slices.empty()) {
    tile.surface.length = slices.back().end;
    tile.error = slices.back().error;
  }
  return tile;
}

Patch mesh_triangles(const TileStreams& streams) {
  return decode_mesh(streams.id.tile, streams.id.footprint, streams.surface.view());
}

}  // namespace

extern const TileCodec kMeshTileCodec{
    .kind = StreamKind::kMesh, .arrived = mesh_streams, .triangles = mesh_triangles};

}  // namespace terrace
