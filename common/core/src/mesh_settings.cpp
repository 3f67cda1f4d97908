#include "terrace/core/mesh_settings.hpp"

#include "terrace/core/parsing.hpp"

namespace terrace {

std::string_view name_of(Indicator indicator) {
  if (indicator == Indicator::kMax) return "max";
  return indicator == Indicator::kL1 ? "l1" : "l2";
}

Indicator indicator_named(std::string_view name) {
  return static_cast<Indicator>(parse_choice(
      name, {name_of(Indicator::kMax), name_of(Indicator::kL1), name_of(Indicator::kL2)}));
}

}  // namespace terrace
