// PMTiles version 3. Its sections may lie in any order once the root is in the first 16 KiB, so the
// tiles are written as they are made, and the directories after them.

#include <cmath>
#include <fstream>

#include "terrace/files/pending_file.hpp"
#include "terrarium_set.hpp"

namespace terrace::inline exports {
namespace {

constexpr std::size_t kPmHeaderBytes = 127;
constexpr std::size_t kPmRootEnd = 16'384;
// An entry takes at most 15 bytes, so this many fit in the root.
constexpr std::int64_t kMostRootEntries = 1000;

struct PmEntry {
  std::uint64_t id = 0;
  std::uint64_t offset = 0;
  std::uint64_t length = 0;
  std::uint64_t run = 1;  // 0 for a leaf directory
};

Bytes pm_directory(std::span<const PmEntry> entries) {
  Bytes bytes;
  put_varint(bytes, entries.size());
  std::uint64_t last = 0;
  for (const PmEntry& entry : entries) put_varint(bytes, entry.id - std::exchange(last, entry.id));
  for (const PmEntry& entry : entries) put_varint(bytes, entry.run);
  for (const PmEntry& entry : entries) put_varint(bytes, entry.length);
  // Each follows the one before it, for which 0 stands.
  for (const PmEntry& entry : entries)
    put_varint(bytes, &entry == entries.data() ? entry.offset + 1 : 0);
  return bytes;
}

Bytes pm_header(const TerrariumSet& set, const std::array<std::uint64_t, 8>& sections) {
  constexpr std::uint8_t kUncompressed = 1;
  constexpr std::uint8_t kPng = 2;
  Bytes bytes{'P', 'M', 'T', 'i', 'l', 'e', 's', 3};
  const auto put_u64 = [&](std::uint64_t number) {
    put_u32(bytes, static_cast<std::uint32_t>(number));
    put_u32(bytes, static_cast<std::uint32_t>(number >> 32));
  };
  const auto put_degrees = [&](std::initializer_list<double> all) {
    for (const double degrees : all)
      put_u32(bytes, static_cast<std::uint32_t>(std::lround(degrees * 1e7)));
  };
  std::ranges::for_each(sections, put_u64);
  // Tiles that are addressed, their entries, and their contents.
  for (int i = 0; i < 3; ++i) put_u64(set.count());
  const auto last_zoom = static_cast<std::uint8_t>(set.last_zoom());
  bytes.insert(bytes.end(), {1, kUncompressed, kUncompressed, kPng, 0, last_zoom});
  const auto [west, south, east, north] = set.bounds();
  put_degrees({west, south, east, north});
  bytes.push_back(
      static_cast<std::uint8_t>(std::clamp(std::log2(360 / (east - west)), 0.0, 1.0 * last_zoom)));
  put_degrees({(west + east) / 2, (south + north) / 2});
  return bytes;
}

}  // namespace

Exported export_pmtiles(WebSource& source, const std::filesystem::path& target,
                        const ExportOptions& options) {
  TerrariumSet set(source, options);
  PendingFile pending(target);
  std::ofstream file(pending.path(), std::ios::binary);
  const std::string metadata = to_line(set.metadata());
  file.seekp(kPmRootEnd) << metadata;

  const bool has_leaves = set.count() > kMostRootEntries;
  const std::int64_t leaf_entries =
      std::max<std::int64_t>(kMostRootEntries, set.count() / kMostRootEntries + 1);
  std::vector<PmEntry> tiles;
  std::vector<PmEntry> root;
  Bytes leaves;
  const auto end_leaf = [&] {
    const Bytes leaf = pm_directory(tiles);
    root.push_back({tiles.front().id, leaves.size(), leaf.size(), 0});
    put_bytes(leaves, leaf);
    tiles.clear();
  };
  std::uint64_t data_bytes = 0;
  Exported exported = set.make([&](WebTile /*tile*/, std::uint64_t id, const Bytes& png) {
    if (std::ssize(tiles) == leaf_entries) end_leaf();
    tiles.push_back({id, std::exchange(data_bytes, data_bytes + png.size()), png.size()});
    if (!(file << as_text(png))) pending.fail(errno);
  });
  if (has_leaves) end_leaf();
  const Bytes directory = pm_directory(has_leaves ? root : tiles);
  const std::uint64_t data_start = kPmRootEnd + metadata.size();
  file << as_text(leaves);
  file.seekp(0) << as_text(pm_header(
                       set, {kPmHeaderBytes, directory.size(), kPmRootEnd, metadata.size(),
                             data_start + data_bytes, leaves.size(), data_start, data_bytes}))
                << as_text(directory);
  file.close();
  if (!file) pending.fail(errno);
  pending.commit();
  return exported;
}

}  // namespace terrace::inline exports
