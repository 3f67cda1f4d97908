#include "terrace/fill/raster_sketch.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/rounding.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/sketch/sketch_stream.hpp"
#include "terrace/sketch/sketch_surface.hpp"

namespace terrace::inline filling {
namespace {

// Calls visit(band, its heights) for a few rows at a time.
template <class Visit>
void visit_bands(const HeightField& raster, Visit visit) {
  constexpr std::int64_t kRows = 256;
  const Window& all = raster.window;
  for (auto y = all.y0; y < all.y1; y += kRows) {
    const Window band{all.x0, y, all.x1, std::min(y + kRows, all.y1)};
    std::vector<double> metres(band.area());
    raster.read(band, metres);
    visit(band, metres);
  }
}

GroundTest ground_of_raster(const HeightField& raster) {
  // For each row, the columns at which ground turns to void, or back.
  const auto edges = std::make_shared<std::vector<std::vector<std::int64_t>>>();
  visit_bands(raster, [&](const Window& band, std::span<const double> metres) {
    for (auto y = band.y0; y < band.y1; ++y) {
      std::vector<std::int64_t>& row = edges->emplace_back();
      for (auto x = band.x0; x < band.x1; ++x) {
        if (std::isnan(metres[band.offset_of({x, y})]) == (row.size() % 2 == 0)) row.push_back(x);
      }
    }
  });
  return [edges, all = raster.window](const Window& window) {
    if (!all.contains(window)) return false;
    for (auto y = window.y0; y < window.y1; ++y) {
      const std::vector<std::int64_t>& row = (*edges)[y - all.y0];
      const auto next = std::ranges::upper_bound(row, window.x0);
      if ((next - row.begin()) % 2 == 1 || (next != row.end() && *next < window.x1)) return false;
    }
    return true;
  };
}

SketchSource source_of_raster(const HeightField& raster) {
  const SketchFrame frame = SketchFrame::around(raster.window);
  const Window nodes = frame.nodes();
  Relief relief{static_cast<int>(nodes.width()), static_cast<int>(nodes.height()),
                std::vector<Ticks>(nodes.area()), std::vector<std::uint8_t>(nodes.area())};
  visit_bands(raster, [&](const Window& band, std::span<const double> metres) {
    for (int y = 0; y < relief.height; ++y) {
      const std::int64_t row = frame.position_of({0, y}).y;
      for (int x = 0; row >= band.y0 && row < band.y1 && x < relief.width; ++x) {
        const SamplePos sample = frame.position_of({x, y});
        if (!band.contains(sample) || std::isnan(metres[band.offset_of(sample)])) continue;
        relief.heights[relief.node_at(x, y)] =
            static_cast<Ticks>(std::lround(metres[band.offset_of(sample)] * kTicksPerMetre));
        relief.valid[relief.node_at(x, y)] = 1;
      }
    }
  });
  return {frame, std::move(relief)};
}

// In ticks. A stop's own error counts only the nodes.
double distance_from_raster(const Mesh& surface, const HeightField& raster) {
  double worst = 0;
  visit_bands(raster, [&](const Window& band, std::span<const double> metres) {
    std::vector<double> drawn(metres.size());
    draw_surface(surface, band, 0, drawn);
    for (std::size_t i = 0; i < drawn.size(); ++i)
      worst = std::fmax(worst, std::abs(drawn[i] - metres[i]));
  });
  return worst * kTicksPerMetre + 0.5;
}

}  // namespace

RasterSketch sketch_raster(const HeightField& raster, Metres held, const Quality& quality) {
  const auto* budget = std::get_if<MaxBytes>(&quality);
  const auto* asked = std::get_if<MaxError>(&quality);
  const std::size_t most = std::min<std::uint64_t>(budget != nullptr  ? budget->bytes
                                                   : asked != nullptr ? SIZE_MAX
                                                                      : kMapSketchBytes,
                                                   limits::kMaxStreamBytes);
  const Bytes stream =
      encode_sketch(source_of_raster(raster), fill_surface, std::min(most, kUsefulSketchBytes));
  const std::vector<SketchStop> stops = list_sketch_stops(stream);

  RasterSketch sketch{{}, ground_of_raster(raster)};
  const auto take = [&](const SketchStop& stop) {
    sketch.curves = decode_sketch(ByteView(stream).first(stop.length)).curves;
    sketch.max_error = to_metres(round_error_up(
        distance_from_raster(fill_surface(sketch.curves), raster) + held.value * kTicksPerMetre));
    return asked == nullptr || sketch.max_error <= asked->metres;
  };
  const auto close_enough = std::ranges::find_if(stops, [&](const SketchStop& stop) {
    return asked != nullptr && to_metres(stop.error).value + held.value <= asked->metres.value;
  });
  if ((close_enough != stops.end() && take(*close_enough)) || take(best_sketch_stop(stops, most)))
    return sketch;
  const std::string metres = decimal(sketch.max_error.value);
  throw Error(Fault::kBadRequest, "the sketch of this region comes no closer than " + metres +
                                      " m; allow an error of " + metres + " m, or write a raster");
}

}  // namespace terrace::inline filling
