#include "terrace/core/rounding.hpp"

#include "terrace/core/error.hpp"

namespace terrace {

void Rounding::refuse(Metres height) {
  throw Error(Fault::kBadRequest, "a height of " + decimal(height.value) +
                                      " m is past the limit of " +
                                      decimal(to_metres(limits::kMaxHeight).value) +
                                      " m; check the unit, or declare the value as nodata");
}

}  // namespace terrace
