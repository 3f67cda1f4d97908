#pragma once

// What a cache and a pack have in common: answers as they came, each with its revision.

#include <functional>
#include <map>

#include "terrace/terrain/delivery.hpp"

namespace terrace::inline session {

struct RevisionId {
  std::uint64_t number = 0;
  std::uint32_t stamp = 0;

  static RevisionId of(const DatasetInfo& dataset) { return {dataset.revision, dataset.stamp}; }
  auto operator<=>(const RevisionId&) const = default;
};

// A server's word that ground of one revision is also that of a later one. Windows are on level 0.
struct Unchanged {
  RevisionId from;
  RevisionId to;
  Window scope;
  std::vector<Window> except;
};

// Names a request by all but its `direct`. The names of one place start alike.
class RequestName {
 public:
  RequestName() = default;
  explicit RequestName(const Request& request);
  // It takes no more bytes than its own.
  static RequestName read(ByteReader& reader);
  static Bytes start_for(const Place& place);

  [[nodiscard]] const Bytes& bytes() const { return bytes_; }
  [[nodiscard]] Request request() const;
  // Without reading the place, which may be a long track.
  [[nodiscard]] Request terms() const;
  [[nodiscard]] std::optional<Metres> max_error() const;
  bool operator==(const RequestName&) const = default;

 private:
  Bytes bytes_;
};

// Its checksums tie it to the bytes of its own revision.
struct HeldAnswer {
  RequestName name;  // empty for tiles that a renderer asked for
  Plan plan;
  std::map<std::size_t, Prefix> unfinished;  // what has arrived of those streams

  [[nodiscard]] bool viewed() const { return name.bytes().empty(); }
  [[nodiscard]] int raster_level() const { return plan.view.level + plan.view.stride; }
  [[nodiscard]] bool is_of(ByteView place_start) const {
    return as_text(name.bytes()).starts_with(as_text(place_start));
  }
};

class AnswerSource {
 public:
  virtual ~AnswerSource() = default;

  // At the latest revision that is known.
  virtual std::optional<DatasetInfo> dataset() = 0;
  virtual std::vector<HeldAnswer> answers(std::uint64_t identity) = 0;
  virtual std::vector<Unchanged> unchanged(std::uint64_t identity) = 0;
  // Null unless it has exactly those bytes.
  virtual SharedBytes verified(std::uint64_t identity, const Prefix& prefix) = 0;

  // With only the streams of the tiles that are `wanted`, as the answer's view sees them. A stream
  // that has been dropped is empty.
  Delivery load(const HeldAnswer& answer, const std::function<bool(TileKey)>& wanted = {});
};

// Turns a place into samples, where that takes a map projection.
using PlaceResolver = std::function<Region(const Place&, const DatasetInfo&)>;

// The samples of a level that a place stands for, perhaps from an answer for the same place. Empty
// if that takes a resolver and there is none. Throws if the place lies outside the dataset.
std::optional<Region> region_on_level(const Place& place, int level, const DatasetInfo& dataset,
                                      std::span<const HeldAnswer> answers,
                                      const PlaceResolver& resolve);

}  // namespace terrace::inline session
