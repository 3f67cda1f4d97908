#include "terrace/formats/text_file.hpp"

#include "destination.hpp"

namespace terrace {

void write_text(const std::filesystem::path& path, std::string_view text) {
  Destination destination(path);
  OutputStream out(destination);
  out.text(text);
  out.close();
  destination.commit();
}

}  // namespace terrace
