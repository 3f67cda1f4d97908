#pragma once

// What packages install beside a program, made from its flags so that the two cannot drift apart.

#include <string>

#include "terrace/command/command.hpp"

namespace terrace::inline command {

// In roff.
std::string manual_page(const CLI::App& program, const std::string& version);
std::string bash_completion(const CLI::App& program);

}  // namespace terrace::inline command
