#include "terrace/products/outlines.hpp"

#include <ogrsf_frmts.h>

#include <algorithm>
#include <cmath>
#include <ranges>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/files/source_file.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/gdal/gdal_session.hpp"
#include "terrace/gdal/source_crs.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/tracks/track_file.hpp"

namespace terrace::inline products {
namespace {

class OutlineReader {
 public:
  explicit OutlineReader(SourceFile file) : file_(std::move(file)) {}

  Outlines read(std::vector<const char*> drivers) {
    const GdalScope gdal;
    drivers.push_back(nullptr);
    const GdalDataset dataset(
        GDALDataset::Open(file_.path.c_str(), GDAL_OF_VECTOR, drivers.data()));
    if (!dataset)
      file_.refuse("cannot be read" + gdal.detail() +
                   "; give GeoJSON or KML, or as a file a GeoPackage or a Shapefile");
    for (OGRLayer* layer : dataset->GetLayers()) {
      for (const auto& feature : *layer) add(feature->GetGeometryRef(), layer->GetSpatialRef());
    }
    if (gdal.failed()) file_.refuse_as_damaged(gdal.detail());
    if (outlines_.polygons.empty()) file_.refuse("has no polygon; give a file with one");
    return std::move(outlines_);
  }

 private:
  void add(const OGRGeometry* geometry, const OGRSpatialReference* crs) {
    if (geometry == nullptr || geometry->IsEmpty() != 0) return;
    const OGRwkbGeometryType type = wkbFlatten(geometry->getGeometryType());
    if (geometry->hasCurveGeometry() != 0)
      return add(OGRGeometryUniquePtr(geometry->getLinearGeometry()).get(), crs);
    if (OGR_GT_IsSubClassOf(type, wkbGeometryCollection) != 0) {
      for (const OGRGeometry* part : *geometry->toGeometryCollection()) add(part, crs);
    }
    if (type != wkbPolygon) return;
    const std::optional<SourceCrs>& own = crss_.find(crs != nullptr ? wkt_of(*crs) : "");
    if (!own)
      file_.refuse("names no CRS; put its .prj beside it, or give it one as ogr2ogr -a_srs does");
    if (outlines_.crs.empty()) outlines_.crs = own->horizontal;
    MapPolygon& polygon = outlines_.polygons.emplace_back();
    for (const OGRLinearRing* ring : *geometry->toPolygon()) {
      points_ += ring->getNumPoints();
      if (points_ > limits::kMaxTrackPoints)
        file_.refuse("has over " + std::to_string(limits::kMaxTrackPoints) + " points; simplify it",
                     Fault::kTooLarge);
      std::vector<MapPoint>& points = polygon.emplace_back();
      for (const OGRPoint& point : *ring) points.push_back({point.getX(), point.getY()});
      CrsTransform(own->horizontal, outlines_.crs).forward(points);
    }
  }

  SourceFile file_;
  CrsCatalogue crss_;
  Outlines outlines_;
  std::size_t points_ = 0;
};

// A straight side bends in another CRS, so a long one is cut up first.
std::vector<MapPoint> ring_in(const std::vector<MapPoint>& ring, const std::string& from,
                              const std::string& to, bool to_degrees) {
  constexpr double kPiecesAround = 512;
  double length = 0;
  for (std::size_t i = 1; i < ring.size(); ++i)
    length += std::hypot(ring[i].x - ring[i - 1].x, ring[i].y - ring[i - 1].y);
  std::vector<MapPoint> points;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const MapPoint a = ring[i];
    const MapPoint b = ring[(i + 1) % ring.size()];
    const auto pieces =
        from == to ? 1
                   : std::max(1, static_cast<int>(std::fmin(
                                     kPiecesAround,
                                     kPiecesAround * std::hypot(b.x - a.x, b.y - a.y) / length)));
    for (int piece = 0; piece < pieces; ++piece)
      points.push_back(
          {std::lerp(a.x, b.x, 1.0 * piece / pieces), std::lerp(a.y, b.y, 1.0 * piece / pieces)});
  }
  CrsTransform(from, to).forward(points);
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!std::isfinite(points[i].x + points[i].y) || (to_degrees && std::abs(points[i].y) > 90))
      throw Error(Fault::kBadRequest,
                  "a polygon lies outside its CRS or the output's; check its CRS, and give "
                  "longitude first");
    if (to_degrees && from != to && i > 0)
      points[i].x = longitude_near(points[i].x, points[i - 1].x);
  }
  return points;
}

double middle_longitude(const std::vector<MapPoint>& ring) {
  const auto [west, east] = std::ranges::minmax(ring, {}, &MapPoint::x);
  return (west.x + east.x) / 2;
}

std::vector<MapPolygon> polygons_in(const Outlines& outlines, const std::string& crs,
                                    std::optional<double> longitude) {
  std::vector<MapPolygon> polygons;
  for (const MapPolygon& polygon : outlines.polygons) {
    MapPolygon& placed = polygons.emplace_back();
    for (const auto& ring : polygon) {
      if (ring.empty()) continue;
      std::vector<MapPoint>& points =
          placed.emplace_back(ring_in(ring, outlines.crs, crs, longitude.has_value()));
      const double middle = middle_longitude(points);
      for (MapPoint& point : points)
        point.x += longitude ? longitude_near(middle, *longitude) - middle : 0;
    }
  }
  return polygons;
}

DegreeBox bounds_of(const std::vector<MapPolygon>& polygons) {
  DegreeBox box{INFINITY, INFINITY, -INFINITY, -INFINITY};
  for (const MapPoint point : polygons | std::views::join | std::views::join)
    box = {std::min(box.west, point.x), std::min(box.south, point.y), std::max(box.east, point.x),
           std::max(box.north, point.y)};
  return box;
}

}  // namespace

Outlines read_outlines(const std::filesystem::path& path) {
  SourceFile file = local_file(path);
  const std::string extension = extension_of(file.name);
  if (!is_one_of(extension, {".kml", ".kmz", ".gpkg", ".shp", ".zip"})) {
    const GridGeometry degrees{.crs = std::string(kWgs84), .geographic = true};
    return {degrees.crs, read_map_polygons(path, degrees)};
  }
  if (extension == ".zip") file.path = "/vsizip/{" + file.path + "}";
  return OutlineReader(file).read({"LIBKML", "KML", "GPKG", "ESRI Shapefile"});
}

Outlines parse_outlines(const std::string& text) {
  const GdalScope gdal;
  std::string held = text;
  const bool kml = trimmed(text).starts_with('<');
  const std::string path = "/vsimem/" + temporary_name() + (kml ? ".kml" : ".geojson");
  const GdalFile file(VSIFileFromMemBuffer(path.c_str(), reinterpret_cast<GByte*>(held.data()),
                                           held.size(), FALSE));
  const std::unique_ptr<const char, decltype(&VSIUnlink)> remover(path.c_str(), VSIUnlink);
  // LIBKML can follow links to other files, and this driver does not.
  return OutlineReader({"the text", path}).read({kml ? "KML" : "GeoJSON"});
}

DegreeBox box_around(const Outlines& outlines) {
  const DegreeBox plain = bounds_of(polygons_in(outlines, std::string(kWgs84), 0));
  const DegreeBox turned = bounds_of(polygons_in(outlines, std::string(kWgs84), 180));
  DegreeBox box = turned.east - turned.west < plain.east - plain.west - 1 ? turned : plain;
  if (box.east - box.west >= 360) return {-180, box.south, 180, box.north};
  if (box.west < -180) box.west += 360;
  if (box.west >= 180) box.west -= 360;
  if (box.east > 180) box.east -= 360;
  return box;
}

GridOutlines::GridOutlines(const Outlines& outlines, const GridGeometry& grid, const Window& near)
    : polygons_(polygons_in(
          outlines, grid.crs,
          grid.geographic ? std::optional(grid.to_map(centre_of(near)).x) : std::nullopt)) {
  for (MapPoint& point : polygons_ | std::views::join | std::views::join) {
    const GridPoint on_grid = grid.to_grid(point);
    point = {on_grid.x, on_grid.y};
  }
}

Window GridOutlines::bounds() const {
  const DegreeBox box = bounds_of(polygons_);
  const auto whole = [](double edge) {
    return std::llround(
        std::clamp<double>(edge, -2 * limits::kMaxCoordinate, 2 * limits::kMaxCoordinate));
  };
  return {whole(box.west), whole(box.south), whole(box.east) + 1, whole(box.north) + 1};
}

void GridOutlines::clip(const Window& part, std::span<double> values) const {
  const auto within = [](double at, std::int64_t first, std::int64_t end) {
    return std::llround(
        std::clamp(std::ceil(at), static_cast<double>(first), static_cast<double>(end)));
  };
  std::vector<bool> inside(values.size());
  for (const MapPolygon& polygon : polygons_) {
    std::vector<std::pair<std::int64_t, std::int64_t>> crossings;  // row, then column
    for (const auto& ring : polygon) {
      for (std::size_t i = 0; i < ring.size(); ++i) {
        const auto [a, b] = std::minmax({ring[i], ring[(i + 1) % ring.size()]},
                                        [](MapPoint p, MapPoint q) { return p.y < q.y; });
        for (std::int64_t y = within(a.y, part.y0, part.y1); y < within(b.y, part.y0, part.y1); ++y)
          crossings.emplace_back(
              y, within(std::lerp(a.x, b.x, (static_cast<double>(y) - a.y) / (b.y - a.y)), part.x0,
                        part.x1));
      }
    }
    std::ranges::sort(crossings);
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2)
      std::fill_n(inside.begin() + part.offset_of({crossings[i].second, crossings[i].first}),
                  crossings[i + 1].second - crossings[i].second, true);
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!inside[i]) values[i] = kVoidHeight;
  }
}

}  // namespace terrace::inline products
