#pragma once

#include <string>

#include "terrace/core/bytes.hpp"

namespace terrace::inline http {

Bytes sha256(ByteView bytes);
std::string to_hex(ByteView bytes);

}  // namespace terrace::inline http
