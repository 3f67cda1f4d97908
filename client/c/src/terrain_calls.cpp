#include <algorithm>
#include <cmath>

#include "handles.hpp"
#include "terrace/analysis/local_frame.hpp"
#include "terrace/core/levels.hpp"

struct terrace_frame {  // NOLINT(readability-identifier-naming)
  terrace::GridGeometry grid;
  std::optional<terrace::LocalFrame> local;
};

namespace terrace::inline c_api {
namespace {

// Each of these types is nothing but so many doubles.
template <class Value, class Number>
std::span<Value> records_in(Number* numbers, std::size_t count) {
  static_assert(std::is_trivially_copyable_v<Value> && alignof(Value) == alignof(double));
  return given(reinterpret_cast<Value*>(numbers), count);
}
static_assert(sizeof(MapPoint) == 2 * sizeof(double) && sizeof(Direction) == 3 * sizeof(double) &&
              sizeof(Segment) == 6 * sizeof(double));

DatasetInfo seen_as_raster(const Terrain& terrain) {
  return seen_from(terrain.dataset(), terrain.raster_stride());
}

}  // namespace
}  // namespace terrace::inline c_api

using namespace terrace;

void terrace_terrain_free(terrace_terrain* terrain) {
  delete terrain;
}

terrace_status terrace_terrain_grid(const terrace_terrain* terrain, terrace_grid* grid,
                                    char** crs) {
  return guarded([&] {
    const Terrain& ground = given(terrain).terrain;
    describe_grid(seen_as_raster(ground), ground.level() + ground.raster_stride(),
                  ground.raster().window, grid, crs);
    grid->max_error = ground.max_error().value_or(Metres{NAN}).value;
  });
}

terrace_status terrace_raster(const terrace_terrain* terrain, const terrace_window* window,
                              double* metres) {
  return guarded([&] {
    const Terrain& ground = given(terrain).terrain;
    const Window part = window_in(seen_as_raster(ground).extent, given(window));
    ground.raster().read(part, given(metres, part.area()));
  });
}

terrace_status terrace_heights(const terrace_terrain* terrain, int32_t method, size_t count,
                               const double* places, double* metres, double* errors) {
  return guarded([&] {
    if (method < TERRACE_NEAREST || method > TERRACE_TRIANGLES)
      throw Error(Fault::kBadRequest, "the method is of no known kind; see terrace.h");
    given(terrain).terrain.heights_at(records_in<const MapPoint>(places, count),
                                      given(metres, count), {errors, errors != nullptr ? count : 0},
                                      method == TERRACE_TRIANGLES
                                          ? std::nullopt
                                          : std::optional(static_cast<Interpolation>(method)));
  });
}

terrace_status terrace_normals(const terrace_terrain* terrain, size_t count, const double* places,
                               double* normals) {
  return guarded([&] {
    given(terrain).terrain.normals_at(records_in<const MapPoint>(places, count),
                                      records_in<Direction>(normals, count));
  });
}

terrace_status terrace_rays(const terrace_terrain* terrain, size_t count, const double* segments,
                            double* shares) {
  return guarded([&] {
    given(terrain).terrain.first_hits(records_in<const Segment>(segments, count),
                                      given(shares, count));
  });
}

terrace_status terrace_mesh(const terrace_terrain* terrain, double** vertices, size_t* vertex_count,
                            uint32_t** triangles, size_t* triangle_count, double* max_error) {
  return guarded([&] {
    auto results = std::tie(given(vertices), given(vertex_count), given(triangles),
                            given(triangle_count), given(max_error));
    const Terrain& ground = given(terrain).terrain;
    const auto [mesh, error] = ground.mesh();
    const GridGeometry& grid = ground.dataset().geometry;
    Allocated<double> points = allocated<double>(3 * mesh.vertices.size());
    double* point = points.get();
    for (const auto& [sample, height] : mesh.vertices) {
      const MapPoint place =
          grid.to_map({static_cast<double>(sample.x), static_cast<double>(sample.y)});
      point = std::ranges::copy(std::array{place.x, place.y, height.value}, point).out;
    }
    Allocated<std::uint32_t> corners = allocated<std::uint32_t>(3 * mesh.triangles.size());
    std::uint32_t* corner = corners.get();
    // Anticlockwise from above, whichever way the rows run.
    const bool mirrored = grid.column.x * grid.row.y > grid.column.y * grid.row.x;
    for (const auto& [a, b, c] : mesh.triangles)
      corner = std::ranges::copy(std::array{a, mirrored ? c : b, mirrored ? b : c}, corner).out;
    results = std::tuple(points.release(), mesh.vertices.size(), corners.release(),
                         mesh.triangles.size(), error.value);
  });
}

terrace_status terrace_changes(const terrace_terrain* terrain, const terrace_terrain* earlier,
                               terrace_window** windows, size_t* count) {
  return guarded([&] {
    terrace_window*& made = given(windows);
    std::size_t& found = given(count);
    const Terrain& ground = given(terrain).terrain;
    const std::vector<Window> changed = ground.changed_since(given(earlier).terrain);
    const Window extent = seen_as_raster(ground).extent;
    Allocated<terrace_window> list = allocated<terrace_window>(changed.size());
    std::ranges::transform(changed, list.get(), [&](const Window& window) {
      return window_from(extent, coarsened_around(window, ground.raster_stride()));
    });
    made = list.release();
    found = changed.size();
  });
}

terrace_status terrace_frame_new(terrace_client* client, const double* origin,
                                 terrace_cancel* cancel, terrace_frame** frame) {
  return guarded([&] {
    terrace_frame*& made = given(frame);
    const auto dataset = given(client).facts(stop_of(cancel));
    if (origin == nullptr)
      degrees_to_map(dataset->geometry, {});  // which throws if there is no way
    made = new terrace_frame{
        dataset->geometry,
        origin != nullptr ? std::optional(LocalFrame(*dataset, place_at(origin))) : std::nullopt};
  });
}

void terrace_frame_free(terrace_frame* frame) {
  delete frame;
}

terrace_status terrace_frame_to_map(const terrace_frame* frame, size_t count, double* places) {
  return guarded([&] {
    const std::span points = records_in<MapPoint>(places, count);
    given(frame).local ? frame->local->all_to_map(points) : degrees_to_map(frame->grid, points);
  });
}

terrace_status terrace_frame_from_map(const terrace_frame* frame, size_t count, double* places) {
  return guarded([&] {
    const std::span points = records_in<MapPoint>(places, count);
    given(frame).local ? frame->local->all_to_metres(points) : map_to_degrees(frame->grid, points);
  });
}
