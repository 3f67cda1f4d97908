#pragma once

#include <string>

#include "terrace/core/place.hpp"
#include "terrace/files/source_file.hpp"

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
  void add_waypoint(LonLat point);
  // Lines between these two calls are the rings of one polygon.
  void start_polygon();
  void end_polygon();
  Track finish();
  std::vector<Track> finish_polygons();

 private:
  LonLat checked(LonLat point);

  const SourceFile& file_;
  Track lines_;
  Track waypoints_;
  std::vector<Track> polygons_;
  std::size_t first_ring_ = 0;
  std::size_t points_ = 0;
  std::size_t skipped_ = 0;
};

void read_gpx(const std::string& text, TrackParts& parts);
void read_geojson(const std::string& text, TrackParts& parts);

}  // namespace terrace::inline tracks
