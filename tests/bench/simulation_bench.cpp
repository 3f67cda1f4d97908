// What tests/bench/simulation times inside one process. Each command prints one JSON object.

#if __has_include(<embree4/rtcore.h>)
#include <embree4/rtcore.h>
#else
#include <embree3/rtcore.h>
#endif

#include <algorithm>
#include <cmath>
#include <iostream>
#include <numbers>
#include <random>
#include <thread>

#include <utility>
#include "terrace/core/parsing.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

double least_seconds(const std::function<void()>& work) {
  double least = HUGE_VAL;
  for (int run = 0; run < 7; ++run) {
    const Clock::time_point start = Clock::now();
    work();
    least = std::min(least, seconds_since(start));
  }
  return least;
}

MapPoint random_place(const Terrain& terrain, std::mt19937& random) {
  std::uniform_real_distribution share(0.1, 0.9);
  const Window& window = terrain.region().window;
  return terrain.dataset().geometry.to_map({share(random) * static_cast<double>(window.width()),
                                            share(random) * static_cast<double>(window.height())});
}

// Scans of 32 beams that turn in 312 steps, with a range of 120 m, from ten places. If `scattered`,
// they come in no order.
std::vector<Segment> lidar_rays(const Terrain& terrain, double above, double lowest_degrees,
                                bool scattered) {
  constexpr double kRange = 120;
  std::mt19937 random(1);
  std::vector<Segment> rays;
  for (int scan = 0; scan < 10; ++scan) {
    const MapPoint place = random_place(terrain, random);
    const double height = terrain.height_at(place).value().value.value + above;
    for (int ray = 0; ray < 10'000; ++ray) {
      const int step = ray / 32;
      const double turn = step * 2 * std::numbers::pi / 312;
      const double rise =
          std::lerp(lowest_degrees, lowest_degrees + 40, ray % 32 / 31.0) * std::numbers::pi / 180;
      rays.push_back({{place, {height}},
                      {{place.x + kRange * std::cos(rise) * std::cos(turn),
                        place.y + kRange * std::cos(rise) * std::sin(turn)},
                       {height + kRange * std::sin(rise)}}});
    }
  }
  if (scattered) std::ranges::shuffle(rays, random);
  return rays;
}

// The terrain's own mesh, in floats from its first sample.
class EmbreeScene {
 public:
  explicit EmbreeScene(const Terrain& terrain) : origin_(terrain.dataset().geometry.origin) {
    const Mesh mesh = terrain.mesh().mesh;
    RTCGeometry shape = rtcNewGeometry(device_.get(), RTC_GEOMETRY_TYPE_TRIANGLE);
    auto* points = static_cast<float*>(rtcSetNewGeometryBuffer(
        shape, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3, 12, mesh.vertices.size()));
    for (const auto& [sample, height] : mesh.vertices) {
      const MapPoint place = terrain.dataset().geometry.to_map(
          {static_cast<double>(sample.x), static_cast<double>(sample.y)});
      points = std::ranges::copy(floats_of({place, height}), points).out;
    }
    std::ranges::copy(
        mesh.triangles,
        static_cast<std::array<std::uint32_t, 3>*>(rtcSetNewGeometryBuffer(
            shape, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3, 12, mesh.triangles.size())));
    rtcCommitGeometry(shape);
    rtcAttachGeometry(scene_.get(), shape);
    rtcReleaseGeometry(shape);
    rtcCommitScene(scene_.get());
  }

  [[nodiscard]] double first_hit(const Segment& segment) const {
    const auto [x, y, z] = floats_of(segment.from);
    const auto to = floats_of(segment.to);
    RTCRayHit cast{{x, y, z, 0, to[0] - x, to[1] - y, to[2] - z, 0, 1, ~0U}, {.geomID = ~0U}};
#if RTC_VERSION_MAJOR >= 4
    rtcIntersect1(scene_.get(), &cast);
#else
    RTCIntersectContext context;
    rtcInitIntersectContext(&context);
    rtcIntersect1(scene_.get(), &context, &cast);
#endif
    return cast.hit.geomID == ~0U ? NAN : cast.ray.tfar;
  }

 private:
  [[nodiscard]] std::array<float, 3> floats_of(const Position& at) const {
    return {static_cast<float>(at.place.x - origin_.x), static_cast<float>(at.place.y - origin_.y),
            static_cast<float>(at.height.value)};
  }

  MapPoint origin_;
  std::unique_ptr<RTCDeviceTy, decltype(&rtcReleaseDevice)> device_{rtcNewDevice("threads=1"),
                                                                    rtcReleaseDevice};
  std::unique_ptr<RTCSceneTy, decltype(&rtcReleaseScene)> scene_{rtcNewScene(device_.get()),
                                                                 rtcReleaseScene};
};

void time_rays(Client& client, Metres error) {
  const Terrain terrain = client.fetch({WholeDataset{}, MaxError{error}});
  const EmbreeScene embree(terrain);
  const char* before = "{";
  for (const auto& [name, above, lowest, scattered] : {std::tuple("vehicle", 2, -25, false),
                                                       {"drone", 40, -60, false},
                                                       {"shuffled", 2, -25, true}}) {
    const std::vector<Segment> rays = lidar_rays(terrain, above, lowest, scattered);
    std::vector<double> ours(rays.size());
    std::vector<double> theirs(rays.size());
    std::cout << std::exchange(before, ",") << '"' << name
              << "\":{\"single\":" << least_seconds([&] {
                   for (std::size_t i = 0; i < rays.size(); ++i)
                     ours[i] = terrain.first_hit(rays[i].from, rays[i].to) ? 1 : 0;
                 });
    std::cout << ",\"batch\":" << least_seconds([&] { terrain.first_hits(rays, ours); });
    std::cout << ",\"embree\":" << least_seconds([&] {
      std::ranges::transform(rays, theirs.begin(),
                             [&](const Segment& ray) { return embree.first_hit(ray); });
    });
    std::size_t alike = 0;
    for (std::size_t i = 0; i < rays.size(); ++i)
      alike +=
          std::isnan(ours[i]) == std::isnan(theirs[i]) && !(std::abs(ours[i] - theirs[i]) > 1e-3)
              ? 1
              : 0;
    std::cout << ",\"alike\":" << alike << "}";
  }
  std::cout << "}\n";
}

void time_heights(Client& client) {
  const Terrain terrain = client.fetch({WholeDataset{}, MaxError{{0.05}}});
  std::mt19937 random(1);
  std::vector<MapPoint> places(1'000'000);
  std::ranges::generate(places, [&] { return random_place(terrain, random); });
  std::vector<double> metres(places.size());
  std::cout << "{\"triangles\":" << least_seconds([&] { terrain.heights_at(places, metres); });
  std::cout << ",\"bilinear\":" << least_seconds([&] {
    terrain.heights_at(places, metres, {}, Interpolation::kBilinear);
  }) << "}\n";
}

Edit dent(std::int64_t x, std::int64_t y) {
  return {.window = {x, y, x + 8, y + 8}, .metres = std::vector(64, -0.01), .relative = true};
}

// Offers edits at a steady rate within a square, and follows each until it is durable.
void time_edits(Client& client, int per_second, int side) {
  constexpr int kSeconds = 10;
  EditQueue queue = client.edit_queue();
  std::mt19937 random(1);
  std::vector<Clock::time_point> offered;
  std::vector<double> waits;
  const Clock::time_point start = Clock::now();
  while (std::ssize(waits) < kSeconds * per_second) {
    if (std::ssize(offered) < kSeconds * per_second &&
        static_cast<double>(offered.size()) < seconds_since(start) * per_second) {
      queue.submit(
          dent(static_cast<int>(random() % (side - 8)), static_cast<int>(random() % (side - 8))));
      offered.push_back(Clock::now());
    } else if (waits.size() < offered.size() && queue.poll(waits.size() + 1)) {
      waits.push_back(seconds_since(offered[waits.size()]));
    } else {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  const double took = seconds_since(start);
  std::ranges::sort(waits);
  std::cout << "{\"per_second\":" << static_cast<double>(waits.size()) / took
            << ",\"median_wait\":" << waits[waits.size() / 2]
            << ",\"longest_wait\":" << waits.back() << "}\n";
}

// 100 km along the dataset's middle row at 2,000 m a second, digging ahead of itself 20 times a
// second.
void time_drive(Client& client) {
  constexpr double kSpeed = 2000;
  constexpr int kSteps = 10'000;
  const DatasetInfo dataset = client.info();
  const MapPoint start =
      dataset.geometry.to_map({300, static_cast<double>(dataset.extent.height()) / 2});
  MovingSubscription ground = client.follow(start, {{150}, {0.25}, std::chrono::seconds(1)});
  EditQueue queue = client.edit_queue();
  ground.move_to(start, {kSpeed, 0});
  while (!ground.next().value().height_at({start.x + kSpeed, start.y})) continue;
  std::vector<double> times;
  std::vector<Segment> rays(100);
  std::vector<double> shares(rays.size());
  int groundless = 0;
  const Clock::time_point began = Clock::now();
  for (int step = 0; step < kSteps; ++step) {
    std::this_thread::sleep_until(began + step * std::chrono::milliseconds(5));
    const Clock::time_point woke = Clock::now();
    const MapPoint place{start.x + 100'000.0 * step / kSteps, start.y};
    ground.move_to(place, {kSpeed, 0});
    const Terrain terrain = ground.latest().value();
    const std::optional<Height> height = terrain.height_at(place);
    groundless += height && terrain.normal_at(place) ? 0 : 1;
    const double z = height.value_or(Height()).value.value;
    for (std::size_t i = 0; i < rays.size(); ++i)
      rays[i] = {{place, {z + 2}},
                 {{place.x + 100 * std::cos(i), place.y + 100 * std::sin(i)}, {z - 10}}};
    terrain.first_hits(rays, shares);
    if (step % 10 == 0) queue.submit(dig(dataset, {place.x + 200, place.y}, {4}, {0.2}));
    times.push_back(seconds_since(woke));
  }
  std::ranges::sort(times);
  std::cout << "{\"decoded\":" << Terrain::decoded_by_this_thread()
            << ",\"groundless\":" << groundless
            << ",\"revisions\":" << queue.flush() - dataset.revision
            << ",\"step_p99\":" << times[kSteps / 100 * 99] << "}\n";
}

void run(const std::vector<std::string>& words) {
  Client client(words.at(1), {.token = words.at(2)});
  const auto whole = whole_within(1, INT32_MAX);
  if (words[0] == "rays") time_rays(client, parse_tolerance(words.at(3)));
  if (words[0] == "heights") time_heights(client);
  if (words[0] == "edits") time_edits(client, whole(words.at(3)), whole(words.at(4)));
  if (words[0] == "drive") time_drive(client);
}

}  // namespace
}  // namespace terrace

int main(int argc, char** argv) try {
  terrace::run({argv + 1, argv + argc});
} catch (const std::exception& error) {
  std::cerr << "simulation_bench: " << error.what() << '\n';
  return 1;
}
