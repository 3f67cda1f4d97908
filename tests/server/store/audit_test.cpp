#include "terrace/audit/audit.hpp"

#include <cmath>

#include "any_store.hpp"
#include "terrace/ingest/ingest.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/testing/synthetic_terrain.hpp"

namespace terrace::testing {
namespace {

// Hills over `window`, with a lake of voids.
DatasetInfo add_hills(Store& store, const Window& window, std::uint64_t seed, int level = 0) {
  const auto read = [&](const Window& part, std::span<double> metres, auto /*coarseness*/) {
    for (auto y = part.y0; y < part.y1; ++y) {
      for (auto x = part.x0; x < part.x1; ++x) {
        const bool valid = window.contains(SamplePos{x, y}) && std::hypot(x - 256, y - 290) > 20;
        metres[part.offset_of({x, y})] = valid ? std::round(hills_at(seed, {x, y})) : NAN;
      }
    }
  };
  const auto transaction = store.begin();
  const DatasetInfo before =
      transaction->find("site").value_or(new_dataset("site", {"EPSG:32633"}, ""));
  DatasetInfo after =
      ingest(*transaction, before, SampleSource{.coverage = {window}, .read = read, .level = level},
             {.threads = 2})
          .dataset;
  transaction->commit();
  return after;
}

std::string problems_in(Snapshot& snapshot) {
  std::string all;
  for (const Problem& problem : audit_store(snapshot, 2).problems) {
    all += (problem.tile ? to_string(*problem.tile) + " " : "") + problem.what + "\n";
  }
  return all;
}

TEST_F(AnyStore, PassesItsAuditAfterImportsAndEdits) {
  std::uint64_t seed = 0;
  for (const Window& window :
       {Window{0, 0, 520, 300}, {250, 100, 262, 110}, {-20, 250, 30, 270}, {200, 0, 257, 40}}) {
    add_hills(*store, window, ++seed);
    EXPECT_EQ(problems_in(*store->snapshot()), "");
  }
  EXPECT_GE(audit_store(*store->snapshot(), 1).tiles, 11U);
}

TEST_F(AnyStore, PassesItsAuditWithInsetsAndASurround) {
  add_hills(*store, {0, 0, 520, 260}, 1);
  add_hills(*store, {960, 400, 1100, 500}, 2, -2);
  add_hills(*store, {0, 0, 140, 100}, 3, 2);
  EXPECT_EQ(problems_in(*store->snapshot()), "");
  tamper("UPDATE tiles SET bytes = substr(bytes, 2) WHERE part = 73");
  EXPECT_EQ(problems_in(*store->snapshot()), "0/0/0 its bytes are not those that were written\n");
}

TEST_F(AnyStore, FailsItsAuditForTilesThatAreWrongUnderTheRightChecksum) {
  const DatasetInfo dataset = add_hills(*store, {0, 0, 512, 256}, 1);
  const auto after = [&](TilePart part, const std::function<void(Bytes&)>& change) {
    const auto transaction = store->begin();
    Bytes bytes = transaction->require(dataset, {}, part).bytes;
    change(bytes);
    transaction->write(dataset, {}, part, bytes);
    return problems_in(*transaction);
  };
  EXPECT_EQ(after(TilePart::kMesh, [](Bytes& bytes) { bytes.pop_back(); }),
            "0/0/0 its mesh ends inside a slice\n");
  const auto raise_border = [](Bytes& bytes) {
    MeshTile tile = to_tile(decode_mesh({}, {}, bytes));
    tile.heights[vertex_index(kTileCells, kTileCells / 2)] += kTicksPerMetre;
    bytes = encode_mesh(tile);
  };
  EXPECT_EQ(after(TilePart::kMesh, raise_border),
            "0/0/0 its border does not meet that of tile 0/1/0\n");
  EXPECT_EQ(after(TilePart::kSummary, [](Bytes& bytes) { bytes[3] ^= 1; }),
            "0/0/0 its void mask and its count of samples disagree\n");
}

TEST_F(AnyStore, FailsItsAuditForRowsThatAreLostOrDamaged) {
  add_hills(*store, {0, 0, 300, 20}, 1);
  tamper("CREATE TABLE sound AS SELECT * FROM tiles");
  for (const auto& [sql, problem] : std::initializer_list<std::pair<std::string, std::string>>{
           {"UPDATE tiles SET bytes = substr(bytes, 2) WHERE x = 1 AND part = 3",
            "0/1/0 its bytes are not those that were written"},
           {"DELETE FROM tiles WHERE x = 1 AND part = 2", "0/1/0 part of it is missing"},
           {"DELETE FROM tiles WHERE x = 1", "1/0/0 a child is missing"},
           {"DELETE FROM tiles WHERE level = 1", "0/0/0 its parent is missing"},
           {"UPDATE tiles SET revision = 2 WHERE x = 1", "0/1/0 it is newer"},
           {"UPDATE tiles SET dataset = 5", "12 parts of tiles belong to no dataset"},
           {"UPDATE datasets SET revision = 7", "its record is of another"}}) {
    tamper("DELETE FROM tiles; INSERT INTO tiles SELECT * FROM sound;" + sql);
    const std::string found = problems_in(*store->snapshot());
    EXPECT_TRUE(found.starts_with(problem)) << found;
  }
}

}  // namespace
}  // namespace terrace::testing
