#include "terrace/core/revision.hpp"

#include <array>

namespace terrace {

std::string_view name_of(Action action) {
  constexpr std::array kNames{"upgrade", "import", "edit", "revert", "removal", "repair"};
  const auto index = static_cast<std::size_t>(action);
  return index < kNames.size() ? kNames[index] : "other";
}

}  // namespace terrace
