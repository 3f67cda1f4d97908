#include "terrace/session/pack.hpp"

#include "stored_forms.hpp"

namespace terrace::inline session {
namespace {

// With the version, and the index's length and checksum.
constexpr std::size_t kHeadBytes = kPackMagic.size() + 2 + 4 + 4;

// Lays out streams so that one which starts another takes no room of its own.
class DataLayout {
 public:
  DataLayout(AnswerSource& source, std::uint64_t identity, std::span<const Pack::Part> parts)
      : source_(source), identity_(identity) {
    for (const Pack::Part& part : parts) {
      for (const PlannedStream& stream : part.answer.plan.streams)
        by_id_[stream.target.id].push_back(&stream.target);
    }
  }

  // 0 if the stream is next in the data, and else 1 more than its offset.
  std::uint64_t place(const Prefix& prefix) {
    const Prefix* whole = &prefix;
    for (const Prefix* other : by_id_[prefix.id]) {
      if (other->length > whole->length && prefix.starts(*source_.verified(identity_, *other)))
        whole = other;
    }
    const auto [at, added] =
        offsets_.try_emplace({whole->id, whole->length, whole->checksum}, size);
    if (added) {
      streams.push_back(whole);
      size += whole->length;
    }
    const bool next = at->second == expected_;
    expected_ = at->second + prefix.length;
    return next ? 0 : at->second + 1;
  }

  std::vector<const Prefix*> streams;
  std::uint64_t size = 0;

 private:
  AnswerSource& source_;
  std::uint64_t identity_;
  std::map<StreamId, std::vector<const Prefix*>> by_id_;
  std::map<std::tuple<StreamId, std::uint32_t, std::uint32_t>, std::uint64_t> offsets_;
  std::uint64_t expected_ = 0;
};

}  // namespace

Pack::Pack(std::string name, std::uint64_t size, Read read)
    : name_(std::move(name)), read_(std::move(read)) {
  Bytes head(std::min<std::uint64_t>(size, kHeadBytes));
  read_(0, head);
  if (!as_text(head).starts_with(kPackMagic))
    throw Error(Fault::kBadRequest,
                in_quotes(name_) +
                    " is not a Terrace pack; check the path, or make one with 'terrace pack'");
  if (head.size() < kHeadBytes) throw_broken("is cut short");
  ByteReader reader(ByteView(head).subspan(kPackMagic.size()));
  check_version("pack " + in_quotes(name_), reader.u16(), kPackVersion);
  const std::uint32_t length = reader.u32();
  if (length > size - kHeadBytes) throw_broken("is cut short");
  if (length > limits::kMaxPackIndexBytes) throw_broken("is damaged");
  Bytes index(length);
  read_(kHeadBytes, index);
  if (checksum(index) != reader.u32()) throw_broken("is damaged");
  read_index(index, kHeadBytes + length, size);
}

void Pack::throw_broken(const std::string& how) const {
  throw Error(Fault::kDamaged,
              "the pack " + in_quotes(name_) + " " + how + "; copy it again, or make it anew");
}

void Pack::read_index(ByteView index, std::uint64_t data_start, std::uint64_t size) {
  ByteReader reader(index);
  url_ = as_text(reader.sized());
  dataset_ = from_message(read_message<v1::Dataset>(reader));
  const std::uint64_t data_bytes = reader.varint();
  if (data_bytes > size - data_start) throw_broken("is cut short");
  for (std::uint64_t left = reader.varint(); left > 0; --left)
    unchanged_.push_back(read_unchanged(reader));
  std::uint64_t offset = 0;
  for (std::uint64_t left = reader.varint(); left > 0; --left) {
    const auto role = static_cast<Role>(reader.varint_within(static_cast<int>(Role::kPatch)));
    HeldAnswer answer{
        RequestName::read(reader),
        from_message(read_message<v1::Plan>(reader), Query{.dataset = dataset_.name}, &dataset_)};
    for (const PlannedStream& stream : answer.plan.streams) {
      if (const std::uint64_t elsewhere = reader.varint_within(data_bytes + 1))
        offset = elsewhere - 1;
      offsets_[stream_key_of(stream.target)] = data_start + offset;
      offset += stream.target.length;
      if (offset > data_bytes) throw_broken("is damaged");
    }
    parts_.push_back({std::move(answer), role});
  }
}

std::vector<HeldAnswer> Pack::answers(std::uint64_t identity) {
  std::vector<HeldAnswer> all;
  for (const Part& part : parts_) {
    if (identity == dataset_.identity) all.push_back(part.answer);
  }
  return all;
}

SharedBytes Pack::verified(std::uint64_t /*identity*/, const Prefix& prefix) {
  if (const auto added = added_.find(stream_key_of(prefix)); added != added_.end())
    return added->second;
  const auto stored = offsets_.find(stream_key_of(prefix));
  if (stored == offsets_.end()) return nullptr;
  Bytes bytes(prefix.length);
  read_(stored->second, bytes);
  if (!prefix.starts(bytes)) throw_broken("is damaged in tile " + to_string(prefix.id.tile));
  return std::make_shared<const Bytes>(std::move(bytes));
}

void Pack::describe(std::string url, DatasetInfo dataset) {
  url_ = std::move(url);
  dataset_ = std::move(dataset);
}

void Pack::add(const Request& request, const Delivery& whole, Role role) {
  Part part{{RequestName(request), whole.plan}, role};
  for (const Part& old : parts_) {
    if (old.answer.name == part.answer.name) part.role = std::min(part.role, old.role);
  }
  std::erase_if(parts_, [&](const Part& old) { return old.answer.name == part.answer.name; });
  for (std::size_t i = 0; i < whole.streams.size(); ++i)
    added_[stream_key_of(whole.plan.streams[i].target)] = whole.streams[i];
  parts_.push_back(std::move(part));
}

void Pack::add(std::span<const Unchanged> unchanged) {
  for (const Unchanged& one : unchanged) {
    std::erase_if(unchanged_, [&](const Unchanged& old) {
      return old.from == one.from && one.scope.contains(old.scope);
    });
    unchanged_.push_back(one);
  }
}

void Pack::drop(const std::function<bool(const Part&)>& unwanted) {
  std::erase_if(parts_, unwanted);
  std::erase_if(unchanged_, [&](const Unchanged& one) {
    return std::ranges::none_of(parts_, [&](const Part& part) {
      return RevisionId::of(part.answer.plan.dataset) == one.from;
    });
  });
}

void Pack::write(const std::function<void(ByteView)>& put) {
  DataLayout layout(*this, dataset_.identity, parts_);
  Bytes records;
  put_varint(records, unchanged_.size());
  for (const Unchanged& one : unchanged_) put_unchanged(records, one);
  put_varint(records, parts_.size());
  for (const auto& [answer, role] : parts_) {
    put_varint(records, static_cast<std::uint64_t>(role));
    put_bytes(records, answer.name.bytes());
    put_plan(records, answer.plan, dataset_.identity);
    for (const PlannedStream& stream : answer.plan.streams)
      put_varint(records, layout.place(stream.target));
  }
  Bytes index;
  put_sized(index, as_bytes(url_));
  put_message(index, to_message(dataset_));
  put_varint(index, layout.size);
  put_bytes(index, records);
  if (index.size() > limits::kMaxPackIndexBytes) {
    throw Error(Fault::kTooLarge, "the pack's index would pass " +
                                      std::to_string(limits::kMaxPackIndexBytes >> 20) +
                                      " MiB; put this region in a pack of its own");
  }
  Bytes head;
  put_bytes(head, as_bytes(kPackMagic));
  put_u16(head, kPackVersion);
  put_u32(head, static_cast<std::uint32_t>(index.size()));
  put_u32(head, checksum(index));
  put(head);
  put(index);
  for (const Prefix* stream : layout.streams)
    put(ByteView(*verified(dataset_.identity, *stream)).first(stream->length));
}

}  // namespace terrace::inline session
