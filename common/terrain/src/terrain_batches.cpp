#include <cmath>

#include "terrace/core/error.hpp"
#include "terrain_state.hpp"

namespace terrace {
namespace {

void require_one_each(bool sound) {
  if (!sound)
    throw Error(Fault::kBadRequest, "the spans differ in size; give room for one result a place");
}

}  // namespace

void Terrain::heights_at(std::span<const MapPoint> places, std::span<double> metres,
                         std::span<double> errors, std::optional<Interpolation> method) const {
  require_one_each(metres.size() == places.size() &&
                   (errors.empty() || errors.size() == places.size()));
  for (std::size_t i = 0; i < places.size(); ++i) {
    const Height height = (method ? height_at(places[i], *method) : height_at(places[i]))
                              .value_or(Height{{NAN}, {NAN}});
    metres[i] = height.value.value;
    if (!errors.empty()) errors[i] = height.error.value;
  }
}

void Terrain::normals_at(std::span<const MapPoint> places, std::span<Direction> normals) const {
  require_one_each(normals.size() == places.size());
  for (std::size_t i = 0; i < places.size(); ++i)
    normals[i] = normal_at(places[i]).value_or(Direction{NAN, NAN, NAN});
}

void Terrain::decode_all() const {
  for (const Surface& answer : state_->answers) {
    // A pieced terrain may use little of an answer, and its ray tiles decode that.
    if (!state_->pieced()) answer.decode_all();
  }
  state_->rays->make_all(*state_);
}

std::uint64_t Terrain::decoded_by_this_thread() {
  return lazy_values_made;
}

}  // namespace terrace
