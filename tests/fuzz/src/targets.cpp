#include <array>

#include "parsers.hpp"
#include "terrace/core/error.hpp"

namespace terrace::testing {

bool FuzzTarget::accepts(ByteView input) const {
  try {
    parse(input);
    return true;
  } catch (const Error& error) {
    promised(std::string_view(error.what()).find('\n') == std::string_view::npos);
    return false;
  }
}

std::span<const FuzzTarget> fuzz_targets() {
  static const std::array kTargets{mesh_target(),         grid_target(),    seal_target(),
                                   transfer_target(),     pack_target(),    edit_target(),
                                   sketch_target(),       mask_target(),    protocol_target(),
                                   query_string_target(), polyline_target()};
  return kTargets;
}

void promised(bool kept) {
  if (!kept) throw std::logic_error("a parser broke its promise");
}

}  // namespace terrace::testing
