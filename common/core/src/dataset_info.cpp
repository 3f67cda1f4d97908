#include "terrace/core/dataset_info.hpp"

#include <algorithm>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {

void check_dataset_name(std::string_view name) {
  const auto alphanumeric = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
  };
  const auto allowed = [&](char c) { return alphanumeric(c) || c == '-' || c == '_' || c == '.'; };
  if (name.empty() || name.size() > limits::kMaxNameBytes || !alphanumeric(name.front()) ||
      !std::ranges::all_of(name, allowed)) {
    throw Error(Fault::kBadRequest,
                in_quotes(name) + " cannot name a dataset; use up to " +
                    std::to_string(limits::kMaxNameBytes) +
                    " ASCII letters, digits, '-', '_' and '.', starting with a letter or digit");
  }
}

}  // namespace terrace
