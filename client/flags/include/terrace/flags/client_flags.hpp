#pragma once

#include "terrace/command/command.hpp"
#include "terrace/sdk/client_options.hpp"

namespace terrace::inline flags {

// The URL argument, checked for its form.
void add_url_argument(Command& command, std::string& url);

// The token, link and cache flags of all client programs. The cache starts at its default.
void add_client_flags(Command& command, ClientOptions& options);

void add_revision_flag(Command& command, ClientOptions& options);

}  // namespace terrace::inline flags
