#include "sketch_selection.hpp"

#include "mask_selection.hpp"
#include "terrace/core/error.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/sketch/sketch_stream.hpp"
#include "terrace/sketch/sketch_surface.hpp"

namespace terrace::inline query {
namespace {

// The sketch of a region's window, or of its wrapped part.
class SideSketch {
 public:
  SideSketch(const Planning& planning, const Window& side)
      : source_(planning.source()), part_{side, {}, planning.region().runs} {
    Window framed = side;
    // A single column must not be widened over the wrapped part that is shown right of it.
    if (side.width() == 1 && side == planning.region().window) --framed.x0;
    frame_ = SketchFrame::around(framed);
    for (const Piece& piece :
         planning.cover(part_, [&](const Piece& tile) { return tile.key.level <= frame_.level; })) {
      tiles_.push_back(piece.key);
      // Two tiles may each round a void node on their border to their own step.
      const bool rounds_voids = frame_.level > 0 && !piece.summary.fills(piece.key);
      base_error_ =
          std::max(base_error_, round_error_up(1.0 * planning.level_error(piece) +
                                               (rounds_voids ? piece.summary.step.ticks() : 0)));
    }
    whole_ = planning.pick(sketch_id(planning.region(), side),
                           derive(0, [&] { return encode_sketch(read(), fill_surface); }));
    stops_ = list_sketch_stops(*whole_.bytes);
  }

  [[nodiscard]] std::int64_t area() const { return part_.window.area(); }
  [[nodiscard]] std::size_t held() const { return whole_.held; }
  [[nodiscard]] const std::vector<SketchStop>& stops() const { return stops_; }

  [[nodiscard]] Pick up_to(const SketchStop& stop) const {
    Pick pick = whole_;
    pick.length = stop.length;
    pick.base_error = pick.error = stop.error;
    return pick;
  }

  [[nodiscard]] SketchStop best_stop(std::size_t most = SIZE_MAX) const {
    return best_sketch_stop(stops_, most);
  }

  // The same, or the stream cut at exactly `most` bytes if that measures no worse.
  [[nodiscard]] SketchStop best_cut(std::size_t most) const {
    const SketchStop best = best_stop(most);
    if (most <= best.length || most >= whole_.bytes->size()) return best;
    const SharedBytes measured = derive(most, [&] {
      const Mesh surface = fill_surface(decode_sketch(ByteView(*whole_.bytes).first(most)).curves);
      Bytes code;
      put_u16(code, encode_error(measure_surface(surface, read()).bound));
      return code;
    });
    const Ticks error = decode_error(ByteReader(*measured).u16());
    return error <= best.error ? SketchStop{most, error} : best;
  }

 private:
  // The stream if `cut` is 0, else the error of that prefix.
  SharedBytes derive(std::size_t cut, const std::function<Bytes()>& make) const {
    Bytes terms;
    put_varint(terms, cut);
    put_varint(terms, base_error_);
    put_window(terms, part_.window);
    put_window(terms, frame_.window);
    for (const BlockRun& run : part_.runs) {
      for (const std::int64_t number : {run.y, run.x0, run.x1}) put_signed(terms, number);
    }
    return source_.sketch_product(tiles_, terms, make);
  }

  [[nodiscard]] SketchSource read() const {
    const Window nodes = frame_.nodes();
    SketchSource sketch{frame_,
                        {static_cast<int>(nodes.width()), static_cast<int>(nodes.height()),
                         std::vector<Ticks>(nodes.area()), std::vector<std::uint8_t>(nodes.area())},
                        base_error_};
    for (const TileKey key : tiles_) read_tile(key, sketch.relief);
    return sketch;
  }

  // A node is valid if it is a sample of the region, or above level 0, a corner of a cell with one.
  void read_tile(TileKey key, Relief& relief) const {
    const Window nodes = frame_.nodes();
    const GridSamples samples = source_.samples(key, {});
    const CellCovers covers = VoidMask::decode(*source_.mask(key)).covers();
    const Window cells = cells_within(key, source_.dataset().extent);
    const Window needed = cells_within(key, part_.window);
    const int corners = key.level > 0 ? 4 : 1;
    for (auto y = static_cast<int>(needed.y0); y < needed.y1; ++y) {
      for (auto x = static_cast<int>(needed.x0); x < needed.x1; ++x) {
        const SamplePos first = key.position(x, y);
        const Window cell{first.x, first.y, first.x + key.spacing(), first.y + key.spacing()};
        if (covers[y * kTileCells + x] == Cover::kVoid ||
            (!part_.runs.empty() && part_.overlap(cell) == Overlap::kNone))
          continue;
        for (int corner = 0; corner < corners; ++corner) {
          const int right = corner % 2;
          const int down = corner / 2;
          const auto node =
              nodes.offset_of({(first.x >> key.level) + right, (first.y >> key.level) + down});
          relief.heights[node] =
              samples.heights[(y + down - cells.y0) * samples.shape.width + x + right - cells.x0];
          relief.valid[node] = 1;
        }
      }
    }
  }

  TileSource& source_;
  Region part_;
  SketchFrame frame_;
  std::vector<TileKey> tiles_;
  Ticks base_error_ = 0;
  Pick whole_;
  std::vector<SketchStop> stops_;
};

std::vector<SideSketch> sketch_sides(const Planning& planning) {
  if (!can_fill_surfaces()) {
    throw Error(Fault::kUnsupported,
                "this server was built without sketches; use --via grid or --via mesh");
  }
  std::vector<SideSketch> sides;
  for (const Window& side : {planning.region().window, planning.region().wrapped}) {
    if (!side.empty()) sides.emplace_back(planning, side);
  }
  return sides;
}

// A side's part of `bytes`, by its area.
std::size_t share_of(const Planning& planning, const SideSketch& side, std::uint64_t bytes) {
  const double share =
      static_cast<double>(side.area()) / static_cast<double>(planning.region().frame().area());
  return static_cast<std::size_t>(share * static_cast<double>(bytes));
}

}  // namespace

Selection select_sketch(const Planning& planning, Ticks tolerance) {
  const std::vector<SideSketch> sides = sketch_sides(planning);
  // Below what rounding lost, every stream gives the stored heights.
  tolerance = std::max(tolerance, decode_error(encode_error(planning.source().dataset().loss)));
  Ticks best = 0;
  for (const SideSketch& side : sides) best = std::max(best, side.best_stop().error);
  if (best > tolerance) {
    const std::string metres = decimal(to_metres(best).value);
    throw Error(Fault::kBadRequest,
                "the sketch of this region comes no closer than " + metres +
                    " m; allow an error of " + metres +
                    " m, or ask for a raster (--via grid), which keeps any tolerance");
  }
  Selection selection = select_masks(planning);
  for (const SideSketch& side : sides) {
    selection.picks.push_back(side.up_to(*std::ranges::find_if(
        side.stops(), [&](const SketchStop& stop) { return stop.error <= tolerance; })));
  }
  return selection;
}

Selection select_sketch_within(const Planning& planning, const Selection& masks,
                               std::uint64_t budget) {
  const std::vector<SideSketch> sides = sketch_sides(planning);
  const auto with = [&](const auto& choose) {
    Selection selection = masks;
    for (const SideSketch& side : sides) selection.picks.push_back(side.up_to(choose(side)));
    return selection;
  };
  // Measuring a cut takes a triangulation, so first find the lengths that fit with any error.
  std::uint64_t allowance = budget;
  const auto longest = [&](const SideSketch& side) {
    return SketchStop{std::clamp(side.held() + share_of(planning, side, allowance),
                                 side.stops().front().length, side.stops().back().length),
                      limits::kMaxError};
  };
  allowance = std::min<std::uint64_t>(allowance, limits::kMaxStreamBytes);
  for (std::uint64_t cost = 0;
       allowance > 0 && (cost = planning.wire_bytes(with(longest))) > budget;) {
    allowance -= std::min(allowance, cost - budget);
  }
  return with([&](const SideSketch& side) { return side.best_cut(longest(side).length); });
}

Selection select_sketch_automatically(const Planning& planning) {
  Selection selection = select_masks(planning);
  for (const SideSketch& side : sketch_sides(planning)) {
    selection.picks.push_back(
        side.up_to(side.best_stop(share_of(planning, side, kMapSketchBytes))));
  }
  return selection;
}

}  // namespace terrace::inline query
