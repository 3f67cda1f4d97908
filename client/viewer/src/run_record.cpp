#include "run_record.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "terrace/core/resident_memory.hpp"

namespace terrace::inline viewer {
namespace {

constexpr int kStatsVersion = 1;

nlohmann::json milliseconds(std::vector<double> seconds) {
  std::ranges::sort(seconds);
  const auto at = [&](std::size_t percent) {
    return seconds.empty() ? 0 : 1000 * seconds[(seconds.size() * percent + 99) / 100 - 1];
  };
  return {{"count", seconds.size()}, {"p50", at(50)}, {"p99", at(99)}, {"max", at(100)}};
}

}  // namespace

void RunRecord::add_picture(const Moment& moment, double draw_seconds) {
  draws_.push_back(draw_seconds);
  last_ = moment;
  if (samples_.empty() || moment.seconds >= samples_.back().moment.seconds + interval_) {
    samples_.push_back({moment, resident_bytes()});
  }
}

std::string RunRecord::to_json() const {
  nlohmann::json samples = nlohmann::json::array();
  double bytes_per_vertex = 0;
  std::size_t most_vertices = 0;
  for (const auto& [moment, resident] : samples_) {
    const SceneFigures& figures = moment.figures;
    if (figures.tree_vertices > most_vertices) {
      most_vertices = figures.tree_vertices;
      bytes_per_vertex =
          static_cast<double>(figures.tree_bytes) / static_cast<double>(most_vertices);
    }
    samples.push_back({{"seconds", moment.seconds},
                       {"phase", moment.phase},
                       {"triangles", moment.triangles},
                       {"bytes", moment.bytes},
                       {"connected", moment.connected},
                       {"pixel_error", figures.error_pixels},
                       {"tiles", figures.tiles},
                       {"tree_vertices", figures.tree_vertices},
                       {"tree_bytes", figures.tree_bytes},
                       {"scene_bytes", figures.memory_bytes},
                       {"resident_bytes", resident}});
  }
  const nlohmann::json record{{"version", kStatsVersion},
                              {"seconds", last_.seconds},
                              {"frames", draws_.size()},
                              {"bytes", last_.bytes},
                              {"triangles", last_.triangles},
                              {"pixel_error", last_.figures.error_pixels},
                              {"bytes_per_vertex", bytes_per_vertex},
                              {"update_ms", milliseconds(updates_)},
                              {"update_cpu_ms", milliseconds(update_work_)},
                              {"meshing_cpu_ms", milliseconds(meshings_)},
                              {"draw_ms", milliseconds(draws_)},
                              {"samples", samples}};
  return record.dump(1) + "\n";
}

}  // namespace terrace::inline viewer
