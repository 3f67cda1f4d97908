// A vehicle follows the ground while a second client digs craters in its way.
// Usage: vehicle URL WRITE_TOKEN

#include <cmath>
#include <future>
#include <iostream>
#include <terrace/sdk/client.hpp>
#include <thread>

using namespace terrace;

// The vehicle drives along the middle row of this box, at the dataset's top left.
const Request kRoad{SampleBox{0, 0, 120, 21}, MaxError{{0.25}}};

MapPoint along_road(const Terrain& terrain, double column) {
  const Window road = terrain.region().window;
  return terrain.dataset().geometry.to_map(
      {static_cast<double>(road.x0) + column, static_cast<double>(road.y0) + 10});
}

std::uint64_t dig_craters(Client client) {
  std::uint64_t revision = 0;
  for (const int column : {30, 60, 90}) {
    const Terrain ground = client.fetch({SampleBox{column - 8, 2, 17, 17}, MaxError{{0}}});
    Edit crater{.window = ground.region().window, .if_revision = ground.dataset().revision};
    crater.metres.resize(crater.window.area());
    ground.raster().read(crater.window, crater.metres);
    for (int y = -8, i = 0; y <= 8; ++y) {
      for (int x = -8; x <= 8; ++x) crater.metres[i++] -= std::max(0.0, 5 - (x * x + y * y) / 12.0);
    }
    revision = client.push(crater);
  }
  return revision;
}

int main(int argc, char** argv) try {
  if (argc != 3) throw Error(Fault::kBadRequest, "give a dataset's URL and a write token");
  Subscription road = Client(argv[1]).subscribe(kRoad);
  road.next();
  auto digging = std::async(std::launch::async, dig_craters, Client(argv[1], {.token = argv[2]}));

  // The physics loop never waits: each step reads whichever snapshot is newest.
  for (int step = 0; step < 120; ++step) {
    const Terrain terrain = road.latest().value();
    const MapPoint place = along_road(terrain, step);
    if (const auto ground = terrain.height_at(place); ground && step % 10 == 0) {
      const double tilt = std::acos(terrain.normal_at(place).value().up) * 180 / M_PI;
      std::cout << "column " << step << ": " << ground->value.value << " m +/- "
                << ground->error.value << ", tilted " << std::lround(tilt) << " degrees, revision "
                << terrain.dataset().revision << '\n';
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(16));
  }

  for (const auto last = digging.get(); road.latest().value().dataset().revision < last;)
    road.next();
  const Terrain terrain = road.latest().value();
  std::cout << "the last crater's floor is at "
            << terrain.height_at(along_road(terrain, 90)).value().value.value << " m\n";
} catch (const std::exception& error) {
  std::cerr << "vehicle: " << error.what() << '\n';
  return 1;
}
