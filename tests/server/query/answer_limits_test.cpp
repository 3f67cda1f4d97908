#include <gtest/gtest.h>

#include "answered.hpp"
#include "forwarding.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace::testing {
namespace {

// One tile in every place: a dataset that would take minutes to import.
class Wallpaper : public Forwarding {
 public:
  Wallpaper(Snapshot& real, const DatasetInfo& dataset) : Forwarding(real) {
    for (const TilePart part : {TilePart::kSummary, TilePart::kMesh, TilePart::kMask})
      parts_[part] = real.require(dataset, {}, part);
  }

  std::optional<StoredPart> read(const DatasetInfo& dataset, StoredKey key,
                                 TilePart part) override {
    if (part != TilePart::kSummary) return parts_.at(part);
    TileSummary summary = TileSummary::from_bytes(parts_.at(part).bytes);
    summary.valid_samples = key.seen_from(0).owned().clipped(dataset.extent).area();
    summary.levels_below = summary.levels_to_source = key.level;
    summary.floor = key.level > 0 ? kHighestRung : 0;
    return StoredPart{summary.to_bytes()};
  }

 private:
  std::map<TilePart, StoredPart> parts_;
};

const Query kLossless{.dataset = "made", .request = {{}, MaxError{{0}}}};

Answer answer_for_row(MadeDataset& made, std::size_t tiles) {
  const auto snapshot = made.store->snapshot();
  Wallpaper wallpaper(*snapshot, made.info);
  DatasetInfo dataset = made.info;
  dataset.extent = {0, 0, static_cast<std::int64_t>(tiles) * kTileCells, kTileCells};
  DerivedCache cache("", 0);
  TileSource source(wallpaper, cache, dataset);
  return answer_query(source, kLossless, {.threads = 2});
}

// The server makes an answer of `most` tiles and the client takes it. Each refuses one more.
void expect_limit_at(MadeDataset& made, std::size_t most) {
  Plan plan = answer_for_row(made, most).plan;
  EXPECT_EQ(from_message(to_message(plan, kLossless), kLossless, nullptr).streams.size(), most);
  EXPECT_TRUE(
      fails_with(Fault::kTooLarge, "smaller region", [&] { answer_for_row(made, most + 1); }));
  plan.streams.push_back(plan.streams.back());
  ++plan.streams.back().target.id.tile.x;
  EXPECT_TRUE(fails_with(Fault::kDamaged, "larger than any answer",
                         [&] { from_message(to_message(plan, kLossless), kLossless, nullptr); }));
}

constexpr Window kOneTile{0, 0, kTileCells, kTileCells};

TEST(AnswerLimits, Streams) {
  MadeDataset made(kOneTile, [](SamplePos) { return 7.0; });
  expect_limit_at(made, limits::kMaxAnswerStreams);
}

TEST(AnswerLimits, Bytes) {
  MadeDataset made(kOneTile, [](SamplePos at) { return std::round(9000 * noise_at(1, at)); });
  expect_limit_at(made,
                  limits::kMaxAnswerBytes / answer_for_row(made, 1).plan.streams[0].target.length);
}

}  // namespace
}  // namespace terrace::testing
