#pragma once

#include <string>

#include "terrace/http/options.hpp"

namespace terrace::inline api {

struct ServerOptions {
  HttpOptions http;
  bool is_private = false;  // whether reading needs a token too
  std::string access_log;   // a file, "-" for standard error, or empty for none
  std::size_t response_cache_bytes = std::size_t{128} << 20;
};

}  // namespace terrace::inline api
