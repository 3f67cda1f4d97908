#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "terrace/core/bytes.hpp"

namespace terrace::testing {

// Whatever the input, `parse` returns or throws an Error. Anything else is a defect.
struct FuzzTarget {
  std::string_view name;
  void (*parse)(ByteView input);
  std::vector<Bytes> (*seeds)();  // inputs that parse

  // Whether it parsed.
  [[nodiscard]] bool accepts(ByteView input) const;
};

std::span<const FuzzTarget> fuzz_targets();

}  // namespace terrace::testing
