#pragma once

#include <span>
#include <string_view>

namespace terrace::inline web {

struct WebFile {
  std::string_view name;
  std::string_view media_type;
  std::string_view bytes;
  std::string_view gzipped;
  std::string_view digest;  // of the bytes, in hexadecimal
};

// The map's page and all that it loads; none if the build had TERRACE_WEB off.
std::span<const WebFile> web_files();

}  // namespace terrace::inline web
