#pragma once

#include <string>
#include <string_view>

#include "terrace/store/store.hpp"

namespace terrace::inline api {

// Returns a new token. The store keeps only its SHA-256, so it cannot be shown again.
std::string issue_token(Transaction& store, Scope scope, const std::string& dataset,
                        const std::string& name = "");

// The part of a token that `Grant::id` shows; an id is its own.
std::string_view token_id(std::string_view token);

// The text without any run of digits that could be more than half of a token's secret.
std::string without_secrets(std::string_view text);

}  // namespace terrace::inline api
