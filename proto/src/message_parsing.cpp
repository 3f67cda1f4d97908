#include <boost/locale/utf.hpp>

#include "terrace/proto/messages.hpp"

namespace terrace {
namespace {

// A field, and the fields inside it that matter.
struct Nesting {
  int field;
  std::vector<Nesting> inside;
};

// Passes over one field. If `nested` lists it and it has a length, calls visit(value, inside).
template <class Visit>
void pass_field(ByteReader& reader, const std::vector<Nesting>& nested, Visit visit) {
  enum WireType : std::uint8_t { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };
  const std::uint32_t tag = reader.varint_within(UINT32_MAX);
  const std::uint32_t type = tag % 8;
  if (type == kVarint) {
    reader.varint();
  } else if (type == kFixed64 || type == kFixed32) {
    reader.take(type == kFixed64 ? 8 : 4);
  } else if (type == kDelimited) {
    const ByteView value = reader.sized();
    const auto inner = std::ranges::find(nested, static_cast<int>(tag / 8), &Nesting::field);
    if (inner != nested.end()) visit(value, inner->inside);
  } else {
    throw_damaged("a field is of no known type");
  }
}

// Two bytes on the wire can stand for an empty message, which takes a hundred once it is parsed.
// So the fields on the way to every repeated message are counted before anything is allocated.
// Stops early once `fields` has passed the limit.
void count_fields(ByteView bytes, const std::vector<Nesting>& nested, std::size_t& fields) {
  for (ByteReader reader(bytes); reader.remaining() > 0 && ++fields <= limits::kMaxMessageFields;) {
    pass_field(reader, nested, [&](ByteView value, const std::vector<Nesting>& inside) {
      count_fields(value, inside, fields);
    });
  }
}

void check_utf8(ByteView text) {
  namespace utf = boost::locale::utf;
  for (auto at = text.begin(); at != text.end();) {
    const utf::code_point letter = utf::utf_traits<char>::decode(at, text.end());
    if (letter == utf::illegal || letter == utf::incomplete) throw_damaged("a text is not UTF-8");
  }
}

// Protobuf logs a line for each text that is not UTF-8, which would let a peer fill the log.
// So it is never shown one. `texts` leads to every string: a field with nothing inside is one.
void check_texts(ByteView bytes, const std::vector<Nesting>& texts) {
  for (ByteReader reader(bytes); reader.remaining() > 0;) {
    pass_field(reader, texts, [](ByteView value, const std::vector<Nesting>& inside) {
      inside.empty() ? check_utf8(value) : check_texts(value, inside);
    });
  }
}

const std::vector<Nesting>& client_texts() {
  using Message = v1::ClientMessage;
  static const std::vector<Nesting> kInQuery{{v1::Query::kDatasetFieldNumber, {}}};
  static const std::vector<Nesting> kInEdit{{v1::Edit::kDatasetFieldNumber, {}}};
  static const std::vector<Nesting> kTexts{
      {Message::kTokenFieldNumber, {}},
      {Message::kDescribeFieldNumber, {{v1::Describe::kDatasetFieldNumber, {}}}},
      {Message::kQueryFieldNumber, kInQuery},
      {Message::kEditFieldNumber, kInEdit},
      {Message::kHistoryFieldNumber, {{v1::History::kDatasetFieldNumber, {}}}},
      {Message::kOutlineFieldNumber, {{v1::Outline::kQueryFieldNumber, kInQuery}}},
      {Message::kUploadFieldNumber, {{v1::Upload::kDatasetFieldNumber, {}}}},
      {Message::kEditsFieldNumber,
       {{v1::Edits::kDatasetFieldNumber, {}}, {v1::Edits::kEditsFieldNumber, kInEdit}}}};
  return kTexts;
}

const std::vector<Nesting>& server_texts() {
  using Message = v1::ServerMessage;
  static const std::vector<Nesting> kInFailure{{v1::Failure::kMessageFieldNumber, {}}};
  static const std::vector<Nesting> kInReceipt{{v1::Receipt::kFailureFieldNumber, kInFailure}};
  static const std::vector<Nesting> kInDataset{
      {v1::Dataset::kNameFieldNumber, {}},
      {v1::Dataset::kGridFieldNumber,
       {{v1::Grid::kCrsFieldNumber, {}}, {v1::Grid::kVerticalDatumFieldNumber, {}}}}};
  static const std::vector<Nesting> kInPlan{{v1::Plan::kDatasetFieldNumber, kInDataset}};
  static const std::vector<Nesting> kTexts{
      {Message::kPlanFieldNumber, kInPlan},
      {Message::kCatalogueFieldNumber, {{v1::Catalogue::kDatasetsFieldNumber, kInDataset}}},
      {Message::kReceiptFieldNumber, kInReceipt},
      {Message::kFailureFieldNumber, kInFailure},
      {Message::kChangesFieldNumber, {{v1::Changes::kPlanFieldNumber, kInPlan}}},
      {Message::kReceiptsFieldNumber, {{v1::Receipts::kReceiptsFieldNumber, kInReceipt}}}};
  return kTexts;
}

bool parse_checked(ByteView bytes, const std::vector<Nesting>& counted,
                   const std::vector<Nesting>& texts, google::protobuf::MessageLite& message) {
  std::size_t fields = 0;
  try {
    count_fields(bytes, counted, fields);
    if (fields <= limits::kMaxMessageFields) check_texts(bytes, texts);
  } catch (const Error&) {
    return false;
  }
  if (fields > limits::kMaxMessageFields) {
    throw Error(
        Fault::kTooLarge,
        "the message has over " + std::to_string(limits::kMaxMessageFields) + " fields; split it");
  }
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

}  // namespace

void parse_message(ByteView bytes, v1::ClientMessage& message) {
  static const std::vector<Nesting> kInQuery{{v1::Query::kCorridorFieldNumber, {}}};
  static const std::vector<Nesting> kNested{
      {v1::ClientMessage::kQueryFieldNumber, kInQuery},
      {v1::ClientMessage::kEditsFieldNumber, {}},
      {v1::ClientMessage::kOutlineFieldNumber, {{v1::Outline::kQueryFieldNumber, kInQuery}}}};
  if (parse_checked(bytes, kNested, client_texts(), message)) return;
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
  if (!parse_checked(bytes, kNested, server_texts(), message))
    throw_damaged("the server sent what is not a message");
}

}  // namespace terrace
