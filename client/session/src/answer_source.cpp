#include "terrace/session/answer_source.hpp"

#include "stored_forms.hpp"
#include "terrace/session/track_simplification.hpp"

namespace terrace::inline session {

RequestName::RequestName(const Request& request) : bytes_(start_for(request.place)) {
  put_message(
      bytes_,
      to_message(Query{.request = {WholeDataset{}, request.quality, request.via, request.level}}));
}

RequestName RequestName::read(ByteReader& reader) {
  RequestName name;
  put_sized(name.bytes_, reader.sized());
  put_sized(name.bytes_, reader.sized());
  return name;
}

Bytes RequestName::start_for(const Place& place) {
  v1::Query message = to_message(Query{.request = {place, AutoQuality{}}});
  message.clear_quality();
  Bytes bytes;
  put_message(bytes, message);
  return bytes;
}

Request RequestName::request() const {
  ByteReader reader(bytes_);
  auto message = read_message<v1::Query>(reader);
  message.MergeFrom(read_message<v1::Query>(reader));
  return from_message(message).request;
}

Request RequestName::terms() const {
  ByteReader reader(bytes_);
  reader.sized();
  return from_message(read_message<v1::Query>(reader)).request;
}

std::optional<Metres> RequestName::max_error() const {
  const Quality quality = bytes_.empty() ? AutoQuality{} : terms().quality;
  const auto* asked = std::get_if<MaxError>(&quality);
  return asked != nullptr ? std::optional(asked->metres) : std::nullopt;
}

Delivery AnswerSource::load(const HeldAnswer& answer, const std::function<bool(TileKey)>& wanted) {
  const std::uint64_t identity = answer.plan.dataset.identity;
  Delivery delivery{answer.plan};
  delivery.plan.streams.clear();
  for (std::size_t i = 0; i < answer.plan.streams.size(); ++i) {
    const PlannedStream& stream = answer.plan.streams[i];
    if (wanted && !wanted(seen_from(stream.target.id.tile, answer.plan.view.level))) continue;
    // A later request may have completed what this one began.
    SharedBytes bytes = verified(identity, stream.target);
    if (const auto begun = answer.unfinished.find(i); !bytes && begun != answer.unfinished.end())
      bytes = verified(identity, begun->second);
    delivery.plan.streams.push_back(stream);
    delivery.streams.push_back(bytes ? bytes : std::make_shared<const Bytes>());
  }
  delivery.plan.streams.shrink_to_fit();
  return delivery;
}

std::optional<Region> region_on_level(const Place& place, int level, const DatasetInfo& dataset,
                                      std::span<const HeldAnswer> answers,
                                      const PlaceResolver& resolve) {
  const DatasetInfo seen = seen_from(dataset, level);
  if (std::holds_alternative<WholeDataset>(place)) return Region{seen.extent};
  if (const auto* box = std::get_if<SampleBox>(&place)) {
    const Window window = refined(region_of(*box, dataset.extent).window, -level);
    if (window.empty())
      throw Error(Fault::kBadRequest, "the window has no sample on that level; widen it");
    return Region{window};
  }
  for (const Bytes& start :
       {RequestName::start_for(simplified(place)), RequestName::start_for(place)}) {
    for (const HeldAnswer& answer : answers) {
      const auto& [window, wrapped, runs] = answer.plan.region;
      const int stride = answer.plan.view.stride;
      if (answer.is_of(start) && answer.plan.dataset.extent == dataset.extent &&
          answer.raster_level() == level && (stride == 0 || runs.empty())) {
        return Region{refined(window, -stride), refined(wrapped, -stride), runs};
      }
    }
  }
  return resolve ? std::optional(resolve(place, seen)) : std::nullopt;
}

}  // namespace terrace::inline session
