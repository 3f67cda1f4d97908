#include <cmath>

#include "parsers.hpp"
#include "terrace/core/address.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/export/polyline.hpp"
#include "terrace/http/message.hpp"
#include "terrace/proto/messages.hpp"

namespace terrace::testing {
namespace {

std::vector<Bytes> text_seeds(std::initializer_list<std::string> texts) {
  std::vector<Bytes> seeds;
  for (const std::string& text : texts) seeds.emplace_back(text.begin(), text.end());
  return seeds;
}

Query sample_query() {
  const Footprint part =
      Footprint::covering({}, std::array{Window{0, 0, 9, 9}, Window{90, 4, 99, 70}});
  return {.dataset = "site",
          .request = {Corridor{{{{7, 46}, {7.1, 46.2}}}, {50}}, MaxError{{2}}},
          .held = {{{StreamKind::kMesh, {1, -2, 3}, part}, 70, 1},
                   {{StreamKind::kSeal, {}, {}, 40, 9}, 5, 2},
                   {{StreamKind::kStackedSeal, {}, {}, 40, 0, 0, {{SealForm::kOpen, 9}}}, 6, 3},
                   {{StreamKind::kStackedSeal,
                     {},
                     {},
                     40,
                     0,
                     0,
                     {{SealForm::kOpen, 9}, {SealForm::kCut, 2}}},
                    7,
                    4}},
          .resume = Resume{1, 2}};
}

// The first byte says who sent it.
void parse_protocol(ByteView input) {
  if (ByteReader(input).u8() == 'c') {
    v1::ClientMessage message;
    parse_message(input.subspan(1), message);
    if (message.has_query()) to_message(from_message(message.query()));
    if (!message.has_edit()) return;
    const Edit edit = from_message(message.edit());
    promised(std::ssize(edit.metres) == edit.window.area());
    return;
  }
  v1::ServerMessage message;
  parse_message(input.subspan(1), message);
  if (message.has_failure()) throw from_message(message.failure());
  for (const v1::Dataset& dataset : message.catalogue().datasets()) from_message(dataset);
  if (!message.has_plan()) return;
  const Plan plan = from_message(message.plan(), sample_query(), nullptr);
  promised(plan.dataset.extent.contains(plan.region.window));
  promised(plan.region.parts_within({0, 0, 64, 64}).size() <= 64 * 64);
  for (const PlannedStream& stream : plan.streams) promised(stream.kept <= stream.target.length);
}

std::vector<Bytes> protocol_seeds() {
  const Query query = sample_query();
  std::array<v1::ClientMessage, 4> asks;
  *asks[0].mutable_query() = to_message(query);
  *asks[1].mutable_query() = to_message(Query{.request = {DegreeBox{1, 2, 3, 4}, MaxBytes{900}}});
  *asks[2].mutable_query() =
      to_message(Query{.request = {SampleBox{1, 2, 3, 4}}, .tiles = {{{2, 1, 0}, 5}}});
  *asks[3].mutable_edit() = to_message(Edit{{0, 0, 2, 2}, {1, NAN, 2.5, -4}}, "site");
  const Plan plan{.dataset = {.name = "site", .extent = {0, 0, 300, 300}},
                  .region = {{0, 0, 90, 90}, {}, {{1, 2, 5}, {2, 0, 3}}},
                  .streams = {{query.held[0], 70},
                              {query.held[1], 5, 8},
                              {{{}, 90, 3}, 10},
                              {{{}, 9, 4}, 0, 0, Bytes{1, 2}}}};
  std::array<v1::ServerMessage, 2> replies;
  *replies[0].mutable_plan() = to_message(plan, query);
  *replies[1].mutable_catalogue()->add_datasets() = to_message(plan.dataset);
  const auto client = [&](int i) { return "c" + asks[i].SerializeAsString(); };
  const auto server = [&](int i) { return "s" + replies[i].SerializeAsString(); };
  return text_seeds({client(0), client(1), client(2), client(3), server(0), server(1)});
}

// Names of one letter leave the fuzzer's effort for the values.
void parse_query_string(ByteView input) {
  const Target target(as_text(input));
  for (const std::string& segment : target.path()) promised(!segment.empty());
  if (const auto error = target.parsed("e", parse_tolerance))
    promised(tolerance_in_ticks(*error) >= 0);
  if (const auto box = target.parsed("b", parse_degree_box)) check_place(*box);
  if (const auto box = target.parsed("w", parse_sample_box)) check_place(*box);
  if (const auto whole = target.parsed("n", whole_within(-5, 99)))
    promised(*whole >= -5 && *whole <= 99);
  target.parsed("l", parse_lon_lat);
  target.parsed("p", parse_precision);
  target.parsed("d", parse_dataset_name);
  target.parsed("u", parse_url);
}

std::vector<Bytes> query_string_seeds() {
  return text_seeds({"/v1/datasets/a%20b/tiles/mesh/0/-1/2?e=2.5&n=7", "/?b=7,46,8.5e0,47&l=-1,2",
                     "?w=0,1,20,30&p=0.01&d=alps", "?u=https://[::1]:8470/maps/v1/datasets/alps"});
}

void parse_polyline(ByteView input) {
  const std::vector<LonLat> points = decode_polyline(as_text(input));
  promised(2 * points.size() <= input.size());
  for (const LonLat point : points) promised(std::isfinite(point.lon) && std::isfinite(point.lat));
}

std::vector<Bytes> polyline_seeds() {
  return text_seeds({"??", "_ibE_seK@A~@_A"});
}

}  // namespace

FuzzTarget protocol_target() {
  return {"protocol", parse_protocol, protocol_seeds};
}

FuzzTarget query_string_target() {
  return {"query_string", parse_query_string, query_string_seeds};
}

FuzzTarget polyline_target() {
  return {"polyline", parse_polyline, polyline_seeds};
}

}  // namespace terrace::testing
