#pragma once

#include <variant>

#include "link.hpp"
#include "remote.hpp"
#include "terrace/sdk/edit_queue.hpp"

namespace terrace {

std::string random_edit_id();

// The revision that holds an edit, or its refusal.
using SentEdit = std::variant<std::uint64_t, Error>;

// `batch` has the Edits.
std::vector<SentEdit> send_edits(Link& link, const v1::ClientMessage& batch,
                                 const Link::Persistence& persistence);

EditQueue start_edit_queue(const Remote& remote);

}  // namespace terrace
