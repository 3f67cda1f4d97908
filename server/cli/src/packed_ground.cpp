#include "packed_ground.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <map>
#include <set>

#include "terrace/base/sort_by.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/sdk/storage.hpp"
#include "terrace/session/pack.hpp"

namespace terrace::inline server_cli {

bool names_pack(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string start(kPackMagic.size(), '\0');
  return file.read(start.data(), std::ssize(start)) ? start == kPackMagic
                                                    : path.extension() == ".terrace";
}

PackedGround read_packed_ground(const std::filesystem::path& pack, bool on_every_level) {
  HeldDataset held = describe_pack(pack);
  stable_sort_by(held.areas, [](const HeldArea& area) { return -area.max_error.value; });
  std::set<int> levels;
  for (const HeldArea& area : held.areas) levels.insert(area.level);
  std::vector<std::pair<Window, int>> parts;
  for (const HeldArea& area : held.areas) {
    for (const int level : levels) {
      if (level == area.level || (on_every_level && level > area.level))
        parts.emplace_back(samples_around(area.window, area.level, 0), level);
    }
  }
  PackedGround ground{held.dataset};
  const Window& extent = held.dataset.extent;
  const std::int64_t turn = columns_per_turn(held.dataset.geometry, extent).value_or(0);
  Client client(std::filesystem::absolute(pack).string());
  for (const auto& [around, level] : parts) {
    for (const Window& box :
         {around.clipped(extent), turn > 0 ? around.shifted(-turn, 0).clipped(extent) : Window()}) {
      if (refined(box, -level).empty()) continue;
      const Terrain terrain = client.fetch(
          {SampleBox{box.x0 - extent.x0, box.y0 - extent.y0, box.width(), box.height()},
           AutoQuality{}, Via::kGrid, level},
          {.allow_gaps = true});
      if (terrain.empty()) continue;
      const HeightField raster = terrain.raster();
      const auto read = [raster](const Window& part, std::span<double> metres,
                                 std::span<std::uint8_t> /*coarseness*/) {
        raster.read(part, metres);
      };
      ground.sources.push_back(
          {{raster.window},
           read,
           std::min(held.dataset.precision, Step::from_metres(kDefaultPrecision)),
           static_cast<Ticks>(std::lround(terrain.max_error().value().value * kTicksPerMetre)),
           level,
           pack.filename()});
    }
  }
  if (!ground.sources.empty()) return ground;
  throw Error(Fault::kBadRequest, "every sample in the pack " + in_quotes(pack.string()) +
                                      " is void; pack a region with data");
}

UnpackedStore::UnpackedStore(const std::filesystem::path& pack, const IngestOptions& options) {
  PackedGround ground = read_packed_ground(pack, true);
  const DatasetInfo& origin = ground.dataset;
  std::map<int, std::vector<SampleSource>, std::greater<>> levels;
  for (SampleSource& source : ground.sources) {
    const int level = std::exchange(source.level, 0);
    levels[level].push_back(std::move(source));
  }
  std::filesystem::create_directory(folder_.path);
  std::filesystem::permissions(folder_.path, std::filesystem::perms::owner_all);
  const auto store = open_store(location());
  const auto transaction = store->begin();
  for (const auto& [level, sources] : levels) {
    const std::string ending = datasets_.empty() ? "" : "-level" + std::to_string(level);
    DatasetInfo dataset =
        new_dataset(origin.name.substr(0, limits::kMaxNameBytes - ending.size()) + ending,
                    grid_of_level(origin.geometry, level), origin.vertical_datum);
    dataset.description =
        "From a pack of revision " + std::to_string(origin.revision) + " of " + origin.name + ".";
    dataset.attribution = origin.attribution;
    datasets_.push_back(ingest(*transaction, dataset, sources, options).dataset);
  }
  transaction->commit();
}

}  // namespace terrace::inline server_cli
