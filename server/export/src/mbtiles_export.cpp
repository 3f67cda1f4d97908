#include "terrace/files/pending_file.hpp"
#include "terrace/sqlite/database.hpp"
#include "terrarium_set.hpp"

namespace terrace::inline exports {

Exported export_mbtiles(WebSource& source, const std::filesystem::path& target,
                        const ExportOptions& options) {
  constexpr std::int32_t kMbtilesId = 0x4d504258;
  constexpr Schema kSchema{
      "MBTiles file", kMbtilesId, 1,
      "CREATE TABLE metadata (name TEXT PRIMARY KEY, value TEXT);"
      "CREATE TABLE tiles (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER, tile_data "
      "BLOB);"
      "CREATE UNIQUE INDEX tile_index ON tiles (zoom_level, tile_column, tile_row);",
      false};
  TerrariumSet set(source, options);
  PendingFile pending(target);
  Exported exported;
  {
    Database file(pending.path(), kSchema);
    // The finished file must open from a read-only place, with nothing beside it.
    file.script("PRAGMA journal_mode = OFF; BEGIN");
    for (const Json metadata = set.metadata(); const auto& [name, value] : metadata.items()) {
      const std::string text = value.is_string() ? value.get<std::string>() : to_line(value);
      file.run("INSERT INTO metadata VALUES (?, ?)", name,
               value.is_array() ? text.substr(1, text.size() - 2) : text);
    }
    exported = set.make([&](WebTile tile, std::uint64_t /*id*/, const Bytes& png) {
      file.run("INSERT INTO tiles VALUES (?, ?, ?, ?)", tile.zoom, tile.x,
               (1 << tile.zoom) - 1 - tile.y, ByteView(png));
    });
    file.script("COMMIT");
  }
  pending.commit();
  return exported;
}

}  // namespace terrace::inline exports
