#include "held_text.hpp"

#include <array>

#include "terrace/command/terminal.hpp"
#include "terrace/core/error.hpp"
#include "terrace/describe/history_text.hpp"

namespace terrace::inline client_cli {
namespace {

std::string kind_of(const HeldArea& area) {
  constexpr std::array kKinds{"mesh", "grid", "sketch"};
  return area.viewed ? "viewed" : kKinds[static_cast<std::size_t>(area.via)];
}

}  // namespace

Json held_json(const HeldDataset& held) {
  Json areas = Json::array();
  for (const HeldArea& area : held.areas) {
    areas.push_back({{"bbox", box_json(area.window, area.level, held.dataset)},
                     {"width", area.window.width()},
                     {"height", area.window.height()},
                     {"level", area.level},
                     {"via", kind_of(area)},
                     {"max_error", area.max_error.value},
                     {"revision", area.revision}});
  }
  return {{"urls", held.urls}, {"size", held.bytes}, {"areas", areas}};
}

std::string held_text(const HeldDataset& held) {
  std::string text;
  for (const std::string& url : held.urls) text += "from       " + printable(url) + "\n";
  text += "size       " + bytes_text(held.bytes) + "\n";
  for (const HeldArea& area : held.areas) {
    text += "area       ";
    if (const Json box = box_json(area.window, area.level, held.dataset); !box.is_null()) {
      const std::string numbers = to_line(box);
      text += numbers.substr(1, numbers.size() - 2) + ": ";
    }
    text += std::to_string(area.window.width()) + " x " + std::to_string(area.window.height()) +
            " samples";
    if (area.level != 0) text += " of level " + std::to_string(area.level);
    text += " within " + decimal(area.max_error.value) + " m (" + kind_of(area) + ", revision " +
            std::to_string(area.revision) + ")\n";
  }
  return text;
}

}  // namespace terrace::inline client_cli
