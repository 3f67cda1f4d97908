// The protocol against the real planner, with no socket, thread or clock between them.

#include "terrace/session/query_session.hpp"

#include "../../server/query/answered.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/session/offline.hpp"
#include "terrace/testing/failure.hpp"

namespace terrace {
namespace {

using namespace std::chrono_literals;

class MapStore : public BlobStore {
 public:
  std::optional<Bytes> get(ByteView key) override {
    const auto found = blobs_.find(std::string(as_text(key)));
    return found == blobs_.end() ? std::nullopt : std::optional(found->second);
  }
  void put(std::span<const Entry> entries) override {
    for (const auto& [key, value] : entries)
      blobs_[std::string(as_text(key))] = {value.begin(), value.end()};
  }
  std::vector<Bytes> keys(ByteView prefix) override {
    std::vector<Bytes> found;
    for (const auto& [key, value] : blobs_) {
      if (key.starts_with(as_text(prefix))) found.emplace_back(key.begin(), key.end());
    }
    return found;
  }

 private:
  std::map<std::string, Bytes> blobs_;
};

class Session : public ::testing::TestWithParam<Via> {
 protected:
  QuerySession session_for(double tolerance, bool subscribe = false) {
    return {cache,
            {.dataset = "made", .request = request(tolerance), .subscribe = subscribe},
            [this](const Delivery& delivery, double /*share*/) { latest = terrain_of(delivery); }};
  }
  static Request request(double tolerance) {
    return {WholeDataset{}, MaxError{{tolerance}}, GetParam()};
  }

  // One connection, which is cut after `most` bytes of data. Returns those that it brought.
  std::size_t connect(QuerySession& session, std::size_t most = SIZE_MAX) {
    channel = Channel();
    session.start(channel);
    return serve(session, most);
  }

  std::size_t serve(QuerySession& session, std::size_t most) {
    v1::ClientMessage message;
    parse_message(as_bytes(channel.next_message().value()), message);
    number = message.request();
    asked = from_message(message.query());
    last = answer_of(made, asked);
    if (!asked.resume) return send(session, most, 0);
    const v1::Plan plan = to_message(last.plan, asked);
    if (checksum(as_bytes(plan.streams())) == asked.resume->streams_checksum) {
      return send(session, most, asked.resume->data_received);
    }
    v1::ServerMessage conflict;
    *conflict.mutable_failure() = to_message(Error(Fault::kConflict, "the answer has changed"));
    EXPECT_FALSE(tell(session, conflict));
    return serve(session, most);
  }

  // A few bytes at a time. Returns whether any was progress.
  bool tell(QuerySession& session, v1::ServerMessage message, SessionTime now = 0s) {
    message.set_request(number);
    const std::string whole = message.SerializeAsString();
    bool progress = false;
    for (std::size_t at = 0, count = 1; at < whole.size(); at += count++) {
      progress |= session.receive(channel, as_bytes(whole.substr(at, count)),
                                  at + count >= whole.size(), now);
    }
    return progress;
  }

  // A subscription's next answer, on the same connection.
  std::size_t push(QuerySession& session) {
    asked.held = last.plan.targets();
    asked.resume.reset();
    const auto snapshot = made.store->snapshot();
    TileSource source(*snapshot, made.cache, made.info);
    last = answer_query(source, asked, {.before = &last});
    return send(session, SIZE_MAX, 0) + to_message(last.plan, asked).streams().size();
  }

  std::size_t send(QuerySession& session, std::size_t most, std::size_t skipped) {
    v1::ServerMessage message;
    if (!asked.resume) {
      *message.mutable_plan() = to_message(last.plan, asked);
      EXPECT_TRUE(tell(session, message));
    }
    DataCursor cursor;
    cursor.read(last, skipped);
    message.set_data(cursor.read(last, most));
    tell(session, message);
    session.publish();
    return message.data().size();
  }

  void dig() {
    const Window pit{250, 20, 270, 40};
    truth = [pit, old = truth](SamplePos p) { return old(p) - (pit.contains(p) ? 30 : 0); };
    made.add(pit, truth);
  }

  testing::Heights truth = testing::whole_hills;
  testing::MadeDataset made{{0, 0, 300, 90}, truth};
  ClientCache cache{parse_url("http://127.0.0.1:1/made"), std::make_unique<MapStore>()};
  Channel channel;
  std::uint32_t number = 0;
  Query asked;
  Answer last;
  std::optional<Terrain> latest;
};

TEST_P(Session, ResumesAtTheByteAfterEveryCut) {
  QuerySession session = session_for(1);
  std::size_t received = 0;
  for (std::size_t most = 0; !session.finished(); most += 1 + most / 2)
    received += connect(session, most);
  EXPECT_EQ(received, last.plan.data_bytes);
  EXPECT_TRUE(latest->complete());
  EXPECT_LE(raster_error(*latest, truth), 1);
}

TEST_P(Session, ANewOneCarriesOnFromTheCacheAndThenNeedsNoLink) {
  QuerySession killed = session_for(1);
  const std::size_t first = connect(killed, 1500);
  const std::size_t whole = last.plan.data_bytes;
  EXPECT_TRUE(testing::fails_with(Fault::kNotFound, "best error",
                                  [&] { answer_offline(cache, request(1)); }));
  EXPECT_LE(raster_error(best_offline(cache, request(1)).value(), truth),
            latest->max_error().value().value);
  QuerySession next = session_for(1);
  EXPECT_LE(first + connect(next), whole + 20);
  EXPECT_LE(raster_error(answer_offline(cache, request(1)), truth), 1);
}

TEST_P(Session, AsksAfreshWhenTheGroundChangedDuringACut) {
  QuerySession session = session_for(1);
  connect(session, 1500);
  dig();
  connect(session);
  EXPECT_TRUE(session.finished());
  EXPECT_EQ(latest->dataset().revision, 2U);
  EXPECT_LE(raster_error(*latest, truth), 1);
}

TEST_P(Session, ASubscriptionTakesEachRevisionForTheDifference) {
  QuerySession session = session_for(0, true);
  const std::size_t whole = connect(session);
  for (std::uint64_t revision = 2; revision < 5; ++revision) {
    dig();
    EXPECT_LT(push(session), whole / 5);
    EXPECT_TRUE(session.answered() && !session.finished());
    EXPECT_EQ(latest->dataset().revision, revision);
    EXPECT_EQ(raster_error(*latest, truth), 0);
  }
  EXPECT_EQ(raster_error(answer_offline(cache, request(0)), truth), 0);
}

TEST_P(Session, SpacesItsBatchesAndGivesAQueryItsTurn) {
  QuerySession session = session_for(0);
  EXPECT_FALSE(session.had_turn(1h));
  connect(session, 10);
  EXPECT_FALSE(session.had_turn(199ms));
  EXPECT_TRUE(session.had_turn(200ms));
  EXPECT_EQ(session.next_batch(), std::nullopt);
  v1::ServerMessage message;
  message.set_data("");
  tell(session, message, 1s);
  session.note_batch(1s, 1001ms);
  EXPECT_EQ(session.next_batch(), 1050ms);
  session.note_batch(1s, 1100ms);
  EXPECT_EQ(session.next_batch(), 1500ms);
}

TEST_P(Session, RefusesDataBeforeAPlanAndPassesOnAFailure) {
  QuerySession session = session_for(0);
  session.start(channel);
  number = 1;
  v1::ServerMessage message;
  message.set_data("x");
  EXPECT_TRUE(
      testing::fails_with(Fault::kDamaged, "before a plan", [&] { tell(session, message); }));
  *message.mutable_failure() = to_message(Error(Fault::kConflict, "not now"));
  EXPECT_TRUE(testing::fails_with(Fault::kConflict, "not now", [&] { tell(session, message); }));
}

TEST_P(Session, KeepsWhatArrivesAfterACancelAndEndsAtItsAnswer) {
  QuerySession session = session_for(0, true);
  connect(session, 100);
  session.cancel(channel);
  v1::ClientMessage sent;
  parse_message(as_bytes(channel.next_message().value()), sent);
  EXPECT_TRUE(sent.has_cancel() && sent.request() == number);
  asked.resume.emplace();
  send(session, 1400, 100);
  EXPECT_FALSE(session.finished());
  v1::ServerMessage end;
  *end.mutable_failure() = to_message(Error(Fault::kCancelled, ""));
  tell(session, end);
  EXPECT_TRUE(session.finished());
  const std::size_t whole = last.plan.data_bytes;
  QuerySession next = session_for(0);
  EXPECT_LE(1500 + connect(next), whole + 20);
}

TEST_P(Session, LeavesAllParallelWorkToTheHost) {
  QuerySession session = session_for(1);
  connect(session);
  std::size_t tiles = 0;
  const Executor backwards = [&](std::size_t count, const auto& work) {
    for (tiles += count; count > 0; --count) work(count - 1);
  };
  EXPECT_LE(raster_error(answer_offline(cache, request(1), {.executor = backwards}), truth), 1);
  EXPECT_EQ(tiles, 2U);
}

TEST_P(Session, GivesAReasonAndNamesNoFlag) {
  QuerySession session = session_for(4);
  connect(session);
  try {
    answer_offline(cache, request(1));
    FAIL();
  } catch (const Error& error) {
    EXPECT_EQ(error.reason(), Reason::kCacheTooCoarse);
    EXPECT_EQ(error.held().value().max_error, latest->max_error());
    EXPECT_EQ(std::string(error.what()).find("--"), std::string::npos);
  }
}

TEST(MeshAnswer, CoversTheRegionBeforeItRefinesAnyOfIt) {
  testing::MadeDataset made({0, 0, 769, 513}, testing::whole_hills);
  const Answer answer = answer_of(made, {.request = {WholeDataset{}, MaxError{{1}}}});
  std::size_t uncovered = answer.bytes.size();
  for (const Chunk& chunk : answer.chunks) {
    const ByteView stream = *answer.bytes[chunk.stream];
    if (--uncovered == 0) break;
    ASSERT_EQ(chunk.start, 0U);
    ASSERT_EQ(list_slices(stream.first(chunk.length)).size(), 1U);
  }
  EXPECT_EQ(uncovered, 0U);
}

INSTANTIATE_TEST_SUITE_P(Streams, Session, ::testing::Values(Via::kMesh, Via::kGrid),
                         [](const auto& via) { return via.param == Via::kMesh ? "Mesh" : "Grid"; });

}  // namespace
}  // namespace terrace
