// The sketch decoder catches exceptions, so it is left out. The web client never asks for a sketch.
#include "sketch_streams.hpp"
#include "terrace/core/error.hpp"

namespace terrace {

std::optional<Ticks> sketch_error_of(const Delivery& /*delivery*/) {
  throw_damaged("a sketch came in place of heights");
}

}  // namespace terrace
