#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "terrace/proto/plan.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline query {

// Part of one stream, sent as a unit.
struct Chunk {
  std::uint32_t stream = 0;
  std::uint32_t start = 0;
  std::uint32_t length = 0;
};

struct Answer {
  Plan plan;
  std::vector<SharedBytes> bytes;  // for each of the plan's streams, at least its target
  std::vector<Chunk> chunks;       // the worst error first
};

struct AnswerOptions {
  int threads = 1;  // for deriving tiles
  // The answer whose targets the client holds, if it is at hand; changes then go as deltas.
  const Answer* before = nullptr;
};

Answer answer_query(TileSource& source, const Query& query, const AnswerOptions& options = {});

// A plan with the region of a query's answer, and no streams. It reads none.
Plan outline_of_answer(TileSource& source, const Query& query);

// Adds to a query's held streams those that its steps stand for. Throws Fault::kConflict if the
// steps no longer give what the client has.
void expand_held_steps(TileSource& source, Query& query, AnswerOptions options);

// Of the raster that a request's answer would give. It reads no stream.
std::int64_t raster_samples(TileSource& source, Request request);

// Reads out an answer's data: each chunk as its stream's number, its length and its bytes.
class DataCursor {
 public:
  // Up to `count` more bytes; none at the end.
  std::string read(const Answer& answer, std::size_t count);

 private:
  std::size_t chunk_ = 0;
  std::size_t within_ = 0;
};

}  // namespace terrace::inline query
