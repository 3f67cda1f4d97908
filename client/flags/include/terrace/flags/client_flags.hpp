#pragma once

#include <string>
#include <vector>
#include "terrace/command/command.hpp"
#include "terrace/sdk/client_options.hpp"

namespace terrace::inline flags {

// A pack's path as it is, or a URL that is checked for its form.
std::string parse_source(const std::string& text);

void add_source_argument(Command& command, std::string& source);
// For a command that needs the server. A pack gets past it, to be refused with the URL that it
// names.
void add_url_argument(Command& command, std::string& url);

// Whether no server will be asked.
bool is_offline(const std::string& source, const ClientOptions& options);

// The notices that clients have printed since the last call.
std::vector<std::string> take_notices();

// The token, link and cache flags of all client programs. The cache starts at its default.
void add_client_flags(Command& command, ClientOptions& options);

void add_revision_flag(Command& command, ClientOptions& options);

}  // namespace terrace::inline flags
