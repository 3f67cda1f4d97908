#include "terrace/proto/messages.hpp"

#include <cmath>

#include "terrace/proto/stream_kinds.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace {
namespace {

using testing::fails_with;

const DatasetInfo kSite{.name = "site",
                        .identity = 7,
                        .revision = 3,
                        .geometry = {.crs = "EPSG:32633", .column = {10, 0}, .row = {0, -10}},
                        .extent = {-40, 0, 600, 300},
                        .vertical_datum = "EGM96",
                        .loss = 50,
                        .lowest = -5,
                        .highest = 900};

Prefix prefix_of(StreamKind kind, int x, std::uint32_t length) {
  StreamId id{kind, {0, x, 0}};
  if (kind == StreamKind::kStackedSeal) id.orders = {{SealForm::kOpen, 30}};
  return {id, length, 1000 + length};
}

TEST(StreamKinds, StandInTheRowOfTheirNumber) {
  for (std::size_t i = 0; i < kStreamKinds.size(); ++i)
    EXPECT_EQ(static_cast<std::size_t>(kStreamKinds[i].kind), i);
}

TEST(Messages, KeepKindsThatTheFirstReleaseCannotReadOutOfItsField) {
  const Query query{
      .dataset = "site",
      .request = {SampleBox{1, 2, 30, 40}, MaxError{{0.25}}, Via::kGrid, -1, true},
      .held = {prefix_of(StreamKind::kGrid, 0, 90), prefix_of(StreamKind::kStackedSeal, 0, 70)},
      .reads = kinds_to_list()};
  v1::Query message = to_message(query);
  const Query read = from_message(message);
  EXPECT_EQ(read.held, query.held);
  EXPECT_EQ(read.reads, query.reads);
  EXPECT_EQ(to_message(read).SerializeAsString(), message.SerializeAsString());
  message.clear_more_held();
  EXPECT_EQ(from_message(message).held, std::vector{query.held[0]});
}

TEST(Messages, LeaveOutOfAPlanWhatTheClientHas) {
  const Prefix held = prefix_of(StreamKind::kMesh, 0, 500);
  const Plan plan{.dataset = kSite,
                  .region = {{0, 0, 600, 200}},
                  .error = 2500,
                  .streams = {{held, held.length}, {prefix_of(StreamKind::kMesh, 1, 800), 300}},
                  .data_bytes = 503};
  const Query query{.dataset = "site", .held = {held}, .known_grid = kSite.identity};
  const v1::Plan message = to_message(plan, query);
  EXPECT_FALSE(message.dataset().has_grid());
  EXPECT_LT(message.streams().size(), to_message(plan, Query()).streams().size());
  const Plan read = from_message(message, query, &kSite);
  EXPECT_TRUE(read.same_terrain(plan));
  EXPECT_EQ(read.dataset, kSite);
  EXPECT_EQ(read.streams[0].missing() + read.streams[1].missing(), 500U);
  EXPECT_TRUE(
      fails_with(Fault::kDamaged, "no grid", [&] { from_message(message, query, nullptr); }));
}

TEST(Messages, RefuseAPlanOutsideItsDataset) {
  Plan plan{.dataset = kSite, .region = {{0, 0, 601, 200}}};
  const auto read = [&] { from_message(to_message(plan, Query()), Query(), nullptr); };
  EXPECT_TRUE(fails_with(Fault::kDamaged, "region", read));
  plan.view.level = -1;
  EXPECT_TRUE(fails_with(Fault::kDamaged, "levels", read));
}

TEST(Messages, RoundAnEditAndStateWhatThatLost) {
  const v1::Edit message =
      to_message(Edit{.window = {5, 5, 7, 7}, .metres = {1.234, NAN, NAN, -8}}, "site");
  const std::vector<double> metres = from_message(message).metres;
  EXPECT_EQ(message.loss_ticks(), 40U);
  EXPECT_TRUE(metres[0] == 1.23 && std::isnan(metres[1]) && std::isnan(metres[2]) &&
              metres[3] == -8);
}

TEST(Messages, SkipAFieldOfALaterRelease) {
  v1::ServerMessage message;
  message.mutable_receipt()->set_revision(9);
  parse_message(as_bytes(message.SerializeAsString() + "\xA2\x06\x02no"), message);
  EXPECT_EQ(message.receipt().revision(), 9U);
}

}  // namespace
}  // namespace terrace
