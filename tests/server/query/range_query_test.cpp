#include <set>

#include "answered.hpp"
#include "forwarding.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/testing/mesh_check.hpp"

namespace terrace {
namespace {

// Smooth but for one rough corner, so that an answer mixes levels.
double patchy(SamplePos p) {
  const double swell =
      60 * std::sin(static_cast<double>(p.x) / 170) * std::cos(static_cast<double>(p.y) / 230);
  return std::round(swell +
                    (p.x > 640 && p.y < 130 ? testing::hills_at(1, {3 * p.x, 3 * p.y}) : 0));
}

// Notes the tiles that a query reads.
class CountingSnapshot final : public Forwarding {
 public:
  using Forwarding::Forwarding;
  std::optional<StoredPart> read(const DatasetInfo& dataset, StoredKey key,
                                 TilePart part) override {
    (part == TilePart::kSummary ? summaries : streams).insert(key.seen_from(0));
    return real().read(dataset, key, part);
  }

  std::set<TileKey> summaries;
  std::set<TileKey> streams;
};

TEST(RangeQuery, MixedLevelsMeetAndReadOnlyTheTilesThatContribute) {
  testing::MadeDataset made({-260, 0, 800, 530}, patchy);
  for (const double tolerance : {2.0, 10.0, 500.0}) {
    const auto snapshot = made.store->snapshot();
    CountingSnapshot counting(*snapshot);
    DerivedCache cold("", 0);
    TileSource source(counting, cold, made.info);
    const Answer answer =
        answer_query(source, {.request = {WholeDataset{}, MaxError{{tolerance}}}});
    std::set<TileKey> sent;
    std::set<TileKey> with_ancestors;
    std::set<int> levels;
    for (const Prefix& target : answer.plan.targets()) {
      sent.insert(target.id.tile);
      levels.insert(target.id.tile.level);
      for (TileKey key = target.id.tile; key.level <= top_level_of(made.info.extent);
           key = key.parent())
        with_ancestors.insert(key);
    }
    EXPECT_EQ(counting.streams, sent);
    EXPECT_EQ(counting.summaries, with_ancestors);
    EXPECT_EQ(levels.size() > 1, tolerance < 500);
    const auto [mesh, bound] = terrain_of({answer.plan, answer.bytes}).mesh();
    const testing::MeshFacts facts = testing::check_mesh(mesh, patchy);
    EXPECT_EQ(facts.cracks, 0);
    EXPECT_EQ(facts.half_cells, 2 * 1059 * 529);
    EXPECT_LE(facts.error, bound.value + 1e-9);
    EXPECT_LE(bound.value, tolerance);
  }
}

TEST(RangeQuery, SendsTheWorstErrorFirstAndNothingThatIsHeld) {
  testing::MadeDataset made({0, 0, 513, 300}, testing::whole_hills);
  const Answer coarse = answer_of(made, {.request = {WholeDataset{}, MaxError{{5}}}});
  const Answer fine = answer_of(made, {.request = {WholeDataset{}, MaxError{{0}}}});
  const Answer rest =
      answer_of(made, {.request = {WholeDataset{}, MaxError{{0}}}, .held = coarse.plan.targets()});
  const auto bytes_of = [](const Answer& answer) {
    std::size_t total = 0;
    for (const Chunk& chunk : answer.chunks) total += chunk.length;
    return total;
  };
  EXPECT_EQ(bytes_of(coarse) + bytes_of(rest), bytes_of(fine));
  Ticks last = limits::kMaxError;
  for (const Chunk& chunk : fine.chunks) {
    if (chunk.start == 0) continue;
    const Ticks before =
        list_slices(ByteView(*fine.bytes[chunk.stream]).first(chunk.start)).back().error;
    EXPECT_LE(before, last);
    last = before;
  }
  EXPECT_GT(fine.chunks.size(), 3 * fine.bytes.size());
}

}  // namespace
}  // namespace terrace
