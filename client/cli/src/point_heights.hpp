#pragma once

// What `height` and `profile` share.

#include <span>
#include <string>
#include <vector>

#include "output.hpp"
#include "terrace/core/interpolation.hpp"
#include "terrace/flags/client_flags.hpp"
#include "terrace/geodesy/geodesic_line.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace::inline client_cli {

struct PointFlags {
  std::string url;
  ClientOptions client;
  std::optional<Metres> max_error;
  Interpolation interpolation = Interpolation::kBilinear;
  bool source = false;
  bool json = false;

  // All but the URL.
  void add_to(Command& command);
};

struct HeightPoint {
  Station station;
  std::size_t line = 0;  // of the track
  double height = 0;     // NaN in a void, and outside the dataset
  Metres max_error;
  std::optional<SourceInfo> source;
};

struct PointHeights {
  std::vector<HeightPoint> points;
  bool along_track = false;
  bool with_sources = false;
  DatasetInfo dataset;
  Metres max_error;  // the most of any point, against the source interpolated in the same way
  std::vector<std::string> caveats;
  BytesMoved bytes;
};

// The sides of a cell in metres: on the equator for a grid in degrees, else in the middle.
MapPoint cell_metres(const DatasetInfo& dataset);

// Fetches the ground around the points, and fills in their heights and the error.
void fetch_heights(Client& client, const PointFlags& flags, PointHeights& heights);

}  // namespace terrace::inline client_cli
