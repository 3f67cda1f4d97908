#pragma once

#include <string>

#include "terrace/core/place.hpp"
#include "terrace/files/source_file.hpp"
#include "terrace/tracks/track_file.hpp"

namespace terrace::inline tracks {

// Gathers a track as its file is read, and checks each point.
class TrackParts {
 public:
  explicit TrackParts(const SourceFile& file) : file_(file) {}

  [[nodiscard]] const SourceFile& file() const { return file_; }
  void start_line();
  void add_to_line(LonLat point);
  // For a point that says it has no fix.
  void skip_point() { ++skipped_; }
  [[nodiscard]] std::size_t skipped() const { return skipped_; }
  void add_waypoint(LonLat point, std::string_view name = {});
  // Makes the line's latest point a waypoint too.
  void name_last_point(std::string_view name);
  // A table cannot say whether its points are a line or an area.
  void let_line_be_ring() { may_be_ring_ = true; }
  // Lines between these two calls are the rings of one polygon.
  void start_polygon();
  void end_polygon();
  TrackFile finish();
  std::vector<Track> finish_polygons();

 private:
  LonLat checked(LonLat point);

  const SourceFile& file_;
  Track lines_;
  std::vector<Waypoint> waypoints_;
  std::vector<Track> polygons_;
  std::size_t first_ring_ = 0;
  std::size_t points_ = 0;
  std::size_t skipped_ = 0;
  bool may_be_ring_ = false;
};

void read_xml(const std::string& text, TrackParts& parts);
void read_csv(std::string_view text, TrackParts& parts);
void read_geojson(const std::string& text, TrackParts& parts);

}  // namespace terrace::inline tracks
