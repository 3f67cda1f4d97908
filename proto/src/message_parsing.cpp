#include "terrace/proto/messages.hpp"

namespace terrace {
namespace {

// Two bytes on the wire can stand for an empty message, which takes a hundred once it is parsed.
// So the fields on the way to every repeated message are counted before anything is allocated.
struct Nesting {
  int field;
  std::vector<Nesting> inside;
};

// Stops early once `fields` has passed the limit.
void count_fields(ByteView bytes, const std::vector<Nesting>& nested, std::size_t& fields) {
  enum WireType : std::uint8_t { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };
  for (ByteReader reader(bytes); reader.remaining() > 0 && ++fields <= limits::kMaxMessageFields;) {
    const std::uint32_t tag = reader.varint_within(UINT32_MAX);
    const std::uint32_t type = tag % 8;
    if (type == kVarint) {
      reader.varint();
    } else if (type == kFixed64 || type == kFixed32) {
      reader.take(type == kFixed64 ? 8 : 4);
    } else if (type == kDelimited) {
      const ByteView value = reader.sized();
      const auto inner = std::ranges::find(nested, static_cast<int>(tag / 8), &Nesting::field);
      if (inner != nested.end()) count_fields(value, inner->inside, fields);
    } else {
      throw_damaged("a field is of no known type");
    }
  }
}

bool parse_counted(ByteView bytes, const std::vector<Nesting>& nested,
                   google::protobuf::MessageLite& message) {
  std::size_t fields = 0;
  try {
    count_fields(bytes, nested, fields);
  } catch (const Error&) {
    return false;
  }
  if (fields > limits::kMaxMessageFields) {
    throw Error(
        Fault::kTooLarge,
        "the message has over " + std::to_string(limits::kMaxMessageFields) + " fields; split it");
  }
  // Protobuf would log a line for each text that is not UTF-8, and so let a peer fill the log.
  const google::protobuf::LogSilencer silence;
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

}  // namespace

void parse_message(ByteView bytes, v1::ClientMessage& message) {
  static const std::vector<Nesting> kInQuery{{v1::Query::kCorridorFieldNumber, {}}};
  static const std::vector<Nesting> kNested{
      {v1::ClientMessage::kQueryFieldNumber, kInQuery},
      {v1::ClientMessage::kEditsFieldNumber, {}},
      {v1::ClientMessage::kOutlineFieldNumber, {{v1::Outline::kQueryFieldNumber, kInQuery}}}};
  if (parse_counted(bytes, kNested, message)) return;
  throw Error(Fault::kBadRequest, "the message is not a ClientMessage; see terrace.proto");
}

void parse_message(ByteView bytes, v1::ServerMessage& message) {
  static const std::vector<Nesting> kInDataset{{v1::Dataset::kLayersFieldNumber, {}}};
  static const std::vector<Nesting> kInPlan{{v1::Plan::kDatasetFieldNumber, kInDataset}};
  static const std::vector<Nesting> kNested{
      {v1::ServerMessage::kPlanFieldNumber, kInPlan},
      {v1::ServerMessage::kReceiptsFieldNumber, {}},
      {v1::ServerMessage::kChangesFieldNumber, {{v1::Changes::kPlanFieldNumber, kInPlan}}},
      {v1::ServerMessage::kCatalogueFieldNumber,
       {{v1::Catalogue::kDatasetsFieldNumber, kInDataset}}},
      {v1::ServerMessage::kLogFieldNumber, {{v1::Log::kRevisionsFieldNumber, {}}}}};
  if (!parse_counted(bytes, kNested, message))
    throw_damaged("the server sent what is not a message");
}

}  // namespace terrace
