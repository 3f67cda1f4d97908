#include "terrace/products/product_file.hpp"

#include <cmath>

#include "heightmap.hpp"
#include "map_file.hpp"
#include "raster_product.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/executor.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/rounding.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/products/resampling.hpp"
#include "terrace/products/slopes.hpp"
#include "terrace/terrain/raster_mesh.hpp"
#include "terrace/writers/contour_file.hpp"
#include "terrace/writers/mesh_file.hpp"
#include "verdict_file.hpp"
#include "void_filling.hpp"

namespace terrace::inline products {
namespace {

// Applies `change` to whatever is read.
HeightField changed(HeightField field,
                    std::function<void(const Window&, std::span<double>)> change) {
  field.read = [read = std::move(field.read), change = std::move(change)](
                   const Window& part, std::span<double> values) {
    read(part, values);
    change(part, values);
  };
  return field;
}

class ProductMaker {
 public:
  ProductMaker(const Terrain& terrain, const Request& asked, const Shaping& shaping,
               const ProductTarget& target)
      : terrain_(terrain),
        asked_(asked),
        shaping_(shaping),
        target_(target),
        format_(target.format),
        dataset_(terrain.dataset()),
        grid_(at_longitudes_of(asked.place, dataset_.geometry, terrain.region().frame())) {
    file_.max_error = terrain.max_error().value_or(to_metres(limits::kMaxError));
    facts_ = {dataset_.precision, dataset_.vertical_datum, file_.max_error,    target.threads,
              dataset_.revision,  shaping.product,         shaping.z_unit.name};
  }

  ProductFile make(const VerdictLayer* verdicts) {
    facts_.title = dataset_.name;
    if (verdicts != nullptr || shaping_.slope_over || shaping_.map) {
      put_field_answer(verdicts);
    } else if (shaping_.heightmap) {
      // Rounding to 16 bits adds to the error, but is no fault of the store's.
      const Metres held = file_.max_error;
      put_heightmap(terrain_, heights(), asked_.place, shaping_, target_, file_);
      std::ranges::copy(caveats_of(asked_, terrain_, {held}), std::back_inserter(file_.notes));
      return std::move(file_);
    } else if (format_.is_mesh() && shaping_.plain()) {
      put_mesh(terrain_.mesh(), grid_);
    } else {
      shape_heights();
      facts_.bound = file_.bound = meaning_of_bound();
      if (shaping_.contours) {
        put_contours(*shaping_.contours);
      } else if (format_.is_mesh()) {
        put_mesh(mesh_of_heights(), field_.geometry);
      } else {
        put_raster();
      }
    }
    const bool model_in_degrees = shaping_.plain() ? grid_.geographic : field_.geometry.geographic;
    const bool on_own_samples =
        !shaping_.resolution && (format_.has<RasterWriter>() || !shaping_.plain());
    std::ranges::copy(
        caveats_of(asked_, terrain_,
                   {file_.max_error, on_own_samples, format_.in_crs_units && model_in_degrees}),
        std::back_inserter(file_.notes));
    return std::move(file_);
  }

 private:
  [[nodiscard]] bool is_picture() const { return format_.holds_map; }
  [[nodiscard]] bool is_shaded() const {
    return shaping_.product == Quantity::kHillshade ||
           (is_picture() && shaping_.product == Quantity::kHeight);
  }

  [[nodiscard]] HeightField heights() const {
    HeightField field = terrain_.raster();
    field.geometry.origin = grid_.origin;
    return field;
  }

  void take_as_asked(HeightField field) {
    field_ = std::move(field);
    if (shaping_.resamples()) resample();
    if (shaping_.clip) clip(*shaping_.clip);
    check_cells();
  }

  // A disc, a corridor or a polygon leaves out some of its raster, which is not unknown ground.
  std::int64_t count_asked_samples() {
    HeightField asked = heights();
    asked.read = [&region = terrain_.region(), stride = terrain_.raster_stride()](
                     const Window& part, std::span<double> values) {
      for (std::int64_t i = 0; i < part.area(); ++i) {
        SamplePos at{(part.x0 + i % part.width()) << stride, (part.y0 + i / part.width())
                                                                 << stride};
        if (at.x >= region.window.x1) at.x += region.wrapped.x0 - region.window.x1;
        values[i] = region.runs.empty() || region.contains(at) ? 0 : NAN;
      }
    };
    take_as_asked(std::move(asked));
    const Window& window = field_.window;
    std::int64_t count = 0;
    for (auto y = window.y0; y < window.y1; y += kTileCells) {
      count += std::ranges::count(
          values_in(field_, window.clipped({window.x0, y, window.x1, y + kTileCells})), 0.0);
    }
    return count;
  }

  void put_field_answer(const VerdictLayer* verdicts) {
    std::optional<VerdictLayer> steep;
    if (shaping_.slope_over) {
      take_as_asked(heights());
      steep = steep_layer(field_, file_.max_error, dataset_, *shaping_.slope_over, file_.size);
      if (shaping_.clip || !terrain_.region().runs.empty()) steep->samples = count_asked_samples();
      verdicts = &*steep;
    }
    if (verdicts != nullptr) report_verdicts(*verdicts, file_);
    if (shaping_.map) {
      put_map({terrain_, heights(), file_.max_error, asked_.place, verdicts}, shaping_, target_,
              file_);
    } else if (verdicts != nullptr) {
      put_verdicts(*verdicts, facts_, target_, file_);
    }
  }

  void shape_heights() {
    field_ = heights();
    if (shaping_.fill_voids) {
      FilledVoids filled = fill_voids_of(terrain_, field_);
      field_ = std::move(filled.heights);
      facts_.filled = std::move(filled.flags);
      file_.size["filled"] = filled.count;
      if (filled.count > 0) {
        file_.notes.push_back(
            std::to_string(filled.count) + " void samples are filled in, and no bound holds there" +
            (format_.extension == "tif" ? "; band 2 marks them" : "; a .tif would mark them"));
      }
    }
    if (is_shaded()) field_ = without_facets(field_, seen_from(dataset_, terrain_.raster_stride()));
    if (shaping_.resamples()) resample();
    if (is_picture() && shaping_.product == Quantity::kHeight)
      field_ = with_square_cells(field_, Interpolation::kCubic);
    gain_ = shaping_.product == Quantity::kSlope ? worst_gain() : 0;
    field_ = derived_from(field_, shaping_.product);
    if (is_picture())
      field_ = with_square_cells(field_, shaping_.product == Quantity::kAspect
                                             ? Interpolation::kNearest
                                             : Interpolation::kBilinear);
    if (format_.extension == "kmz")
      field_ = in_degrees(field_, shaping_.product == Quantity::kAspect ? Interpolation::kNearest
                                                                        : Interpolation::kCubic);
    if (shaping_.clip) clip(*shaping_.clip);
    if (shaping_.z_unit.metres != 1) {
      field_ = changed(field_, [unit = shaping_.z_unit.metres](const Window& /*part*/,
                                                               std::span<double> values) {
        for (double& value : values) value /= unit;
      });
    }
    check_cells();
  }

  void check_cells() const {
    if (field_.window.area() > target_.most_cells) {
      throw Error(Fault::kTooLarge, "the output has over " + std::to_string(target_.most_cells) +
                                        " cells; give a coarser resolution, or use 'terrace get'");
    }
    target_.make_room(field_.window.area());
  }

  void resample() {
    const PlacedGrid own{field_.geometry, field_.window};
    GridGeometry crs = field_.geometry;
    if (shaping_.crs && crs.local())
      throw Error(Fault::kBadRequest, "the dataset's grid is tied to no place; leave out the CRS");
    if (shaping_.crs)
      crs =
          grid_in_crs(*shaping_.crs,
                      Projector(own.geometry).to_lon_lat(centre_of(own.window)).value_or(LonLat()));
    const PlacedGrid target = grid_around(own, crs, shaping_.resolution);
    field_ =
        resampled(field_, target, is_shaded() ? Interpolation::kCubic : Interpolation::kBilinear);
    facts_.precision = std::min(facts_.precision, Step::from_metres(kDefaultPrecision));
    if (!facts_.filled) return;
    // Any share of a filled height counts.
    facts_.filled = changed(resampled(*facts_.filled, target, Interpolation::kBilinear),
                            [](const Window& /*part*/, std::span<double> flags) {
                              for (double& flag : flags) flag = std::ceil(std::min(flag, 1.0));
                            });
  }

  void clip(const Outlines& outlines) {
    const GridOutlines polygons(outlines, field_.geometry, field_.window);
    field_ = changed(field_, std::bind_front(&GridOutlines::clip, polygons));
    field_.window = field_.window.clipped(polygons.bounds());
    if (field_.window.empty())
      throw Error(Fault::kBadRequest,
                  "the polygons lie outside the region; check their CRS, or give no other region");
    if (!facts_.filled) return;
    facts_.filled = changed(*facts_.filled, std::bind_front(&GridOutlines::clip, polygons));
    facts_.filled->window = field_.window;
  }

  [[nodiscard]] double worst_gain() const {
    double worst = 0;
    for (const std::int64_t y : {field_.window.y0, field_.window.y1 - 1}) {
      for (const SlopeSample& sample :
           slopes_in(field_, {field_.window.x0, y, field_.window.x1, y + 1}))
        worst = std::max(worst, sample.gain);
    }
    return worst;
  }

  [[nodiscard]] std::string meaning_of_bound() const {
    const std::string within = " within " + decimal(file_.max_error.value) + " m of ";
    std::string source = "the source";
    if (const int skipped = -dataset_.coarsest_level; skipped > 0)
      source = "one in " + std::to_string(1 << skipped) + " of the source's rows and columns";
    if (shaping_.contours)
      return "each line follows heights that are" + within + source +
             ", and ground between the samples is interpolated";
    if (shaping_.product == Quantity::kSlope) {
      const double degrees = std::ceil(200 * degrees_of(gain_ * file_.max_error.value / 2)) / 100;
      return "each slope is within " + decimal(std::min(degrees, 90.0)) + " degrees of that of " +
             source + " on the same grid";
    }
    if (shaping_.product != Quantity::kHeight)
      return "it is made from heights that are" + within + source + ", and has no bound of its own";
    return shaping_.resamples() && !is_picture()
               ? "each cell is" + within + source +
                     ", interpolated bilinearly at its centre; ground between the centres can "
                     "differ by more"
               : "";
  }

  BoundedMesh mesh_of_heights() {
    const double held = file_.max_error.value;
    const auto* asked = std::get_if<MaxError>(&asked_.quality);
    const double spare = asked != nullptr ? std::max(asked->metres.value - held, 0.0) : held;
    Triangulation made = mesh_of_raster(
        field_, tolerance_in_ticks({spare / shaping_.z_unit.metres}), on_threads(target_.threads));
    if (!file_.bound.empty())
      file_.bound =
          "the error counts at the centres of the resampled cells, against the source interpolated "
          "bilinearly there";
    return {std::move(made.mesh),
            to_metres(round_error_up(made.error * shaping_.z_unit.metres + held * kTicksPerMetre))};
  }

  void put_mesh(const BoundedMesh& made, const GridGeometry& grid) {
    const Mesh& mesh = made.mesh;
    file_.max_error = made.max_error;
    file_.size.update({{"vertices", mesh.vertices.size()}, {"triangles", mesh.triangles.size()}});
    file_.size_text = std::to_string(mesh.triangles.size()) + " triangles";
    if (target_.path.empty()) {
      file_.bytes = mesh_bytes(format_, mesh, grid);
    } else {
      write_mesh(target_.path, mesh, grid);
    }
  }

  void put_contours(double interval) {
    WrittenFeatures written = write_contours(target_.path, format_, field_, interval, facts_);
    file_.bytes = std::move(written.bytes);
    file_.size["features"] = written.count;
    file_.size_text = std::to_string(written.count) + " contours";
  }

  void put_raster() {
    if (shaping_.product != Quantity::kHeight) {
      facts_.unit = shaping_.product == Quantity::kHillshade ? "" : "degree";
      facts_.precision = Step::from_metres(kDefaultPrecision);
    }
    put_raster_file(field_, facts_, target_, file_);
  }

  const Terrain& terrain_;
  const Request& asked_;
  const Shaping& shaping_;
  const ProductTarget& target_;
  const OutputFormat& format_;
  const DatasetInfo& dataset_;
  GridGeometry grid_;
  HeightField field_;
  RasterFacts facts_;
  double gain_ = 0;  // from an error in height to one in slope
  ProductFile file_{.size = Json::object()};
};

}  // namespace

ProductFile make_product(const Terrain& terrain, const Request& asked, const Shaping& shaping,
                         const ProductTarget& target, const VerdictLayer* verdicts) {
  return ProductMaker(terrain, asked, shaping, target).make(verdicts);
}

}  // namespace terrace::inline products
