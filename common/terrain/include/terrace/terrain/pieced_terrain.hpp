#pragma once

// A terrain from answers to other requests, each of which gives some of its samples.

#include "terrace/terrain/delivery.hpp"
#include "terrace/terrain/sample_set.hpp"

namespace terrace {

// What an answer knows, as far as it has arrived, in the samples of its view.
struct AnswerGround {
  // A tile with a picture, or one that is all void. It may reach past the answer's region.
  struct Part {
    Window window;
    Ticks error = 0;
  };

  std::vector<Part> parts;
  SampleSet unsure;  // where its masks are too rough to tell ground from void
};

AnswerGround ground_of(const Delivery& delivery);

struct TerrainPiece {
  Delivery delivery;  // whose view is on the terrain's level, or a finer one
  SampleSet samples;  // that it gives, and no other piece does
};

struct TerrainPieces {
  DatasetInfo dataset;  // as it is stored, at the latest revision that is known
  View view;
  Region region;
  std::vector<TerrainPiece> pieces;      // at least one
  std::vector<std::uint64_t> revisions;  // the newest first
  Ticks error = 0;
  bool exact_voids = true;
  bool complete = true;
  // What a mesh that is made from the heights may add to their error. Empty to use the triangles
  // of the only piece.
  std::optional<Ticks> mesh_tolerance;
};

Terrain terrain_of(TerrainPieces pieces, const Executor& executor = {});

}  // namespace terrace
