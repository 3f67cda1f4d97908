// The benchmarks' client, for what must be timed inside one process. The scripts beside it run it.

#include <algorithm>
#include <cmath>
#include <iostream>

#include "terrace/core/parsing.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace {
namespace {

const Request kWatched{SampleBox{0, 0, 512, 512}, MaxError{{0.25}}};

// On the clock that Python calls monotonic.
double seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

// A bowl of 32 x 32 samples, in a place that depends on its depth.
Edit bowl(Client& client, int depth) {
  const Terrain ground =
      client.fetch({SampleBox{20 + 40 * (depth % 5), 20 + 40 * (depth / 5), 32, 32}, MaxError{}});
  Edit edit{ground.region().window, std::vector<double>(32 * 32)};
  ground.raster().read(edit.window, edit.metres);
  for (int y = 0; y < 32; ++y) {
    for (int x = 0; x < 32; ++x)
      edit.metres[32 * y + x] -= (2 + depth / 10.0) * std::sin(x / 10.0) * std::sin(y / 10.0);
  }
  return edit;
}

double heights_per_second(const Terrain& terrain) {
  constexpr int kCalls = 4'000'000;
  double sum = 0;
  double started = 0;
  // The first few calls decode the tiles. The places are scattered, so they miss the cache.
  for (int i = -1000; i < kCalls; ++i) {
    if (i == 0) started = seconds();
    const auto along = [&](std::uint32_t stride) {
      return static_cast<std::uint32_t>(i) * stride * 0x1p-32 * 511;
    };
    sum +=
        terrain
            .height_at(terrain.dataset().geometry.to_map({along(3242174889U), along(2447445414U)}))
            .value()
            .value.value;
  }
  return std::isfinite(sum) ? kCalls / (seconds() - started) : 0;
}

void time_edits(Client client) {
  Subscription subscription = client.subscribe(kWatched);
  subscription.next();
  std::vector<double> times;
  std::vector<double> sizes;
  for (int depth = 10; depth < 25; ++depth) {
    const Edit edit = bowl(client, depth);
    const std::uint64_t before = subscription.bytes_received();
    const double started = seconds();
    client.push(edit);
    subscription.next();
    times.push_back(1000 * (seconds() - started));
    sizes.push_back(static_cast<double>(subscription.bytes_received() - before));
  }
  std::cout << "{\"milliseconds\":" << median(times) << ",\"bytes\":" << median(sizes)
            << ",\"heights_per_second\":" << heights_per_second(subscription.latest().value());
}

void run(const std::vector<std::string>& words) {
  const auto whole = [&](std::size_t index) { return parse_whole(words.at(index), 0, INT32_MAX); };
  if (words.at(0) == "progress") {
    const Request request{SampleBox{whole(3), whole(4), whole(5), whole(6)},
                          MaxError{parse_tolerance(words[2])}, Via::kGrid};
    Client(words[1]).fetch(request, {.progress = [](const Progress& progress) {
                             if (const auto error = progress.terrain.max_error())
                               std::cout << error->value << '\n' << std::flush;
                           }});
  } else if (words[0] == "push") {
    Client client(words.at(1), {.token = words.at(2)});
    const Edit edit = bowl(client, static_cast<int>(whole(3)));
    std::cout << std::fixed << seconds() << '\n';
    client.push(edit);
  } else {
    time_edits(Client(words.at(1), {.token = words.at(2)}));
    std::cout << ",\"tile_bytes\":"
              << Client(words[1]).estimate({SampleBox{0, 0, 257, 257}, kWatched.quality}).bytes
              << "}\n";
  }
}

}  // namespace
}  // namespace terrace

int main(int argc, char** argv) try {
  terrace::run({argv + 1, argv + argc});
} catch (const std::exception& error) {
  std::cerr << "sdk_bench: " << error.what() << '\n';
  return 1;
}
