#pragma once

// Between the protobuf messages and Terrace's own types. What comes from the wire is checked here.

#include "terrace.pb.h"
#include "terrace/core/edit.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/revision.hpp"
#include "terrace/proto/plan.hpp"

namespace terrace {

// Parses a peer's bytes, in memory that is bounded by their length.
void parse_message(ByteView bytes, v1::ClientMessage& message);
void parse_message(ByteView bytes, v1::ServerMessage& message);

v1::Window to_message(const Window& window);
Window from_message(const v1::Window& message);

v1::Dataset to_message(const DatasetInfo& dataset);
// `known` supplies the grid if the message leaves it out.
DatasetInfo from_message(const v1::Dataset& message, const DatasetInfo* known = nullptr);

// Throws if a server that keeps no history has answered with another revision than was asked.
void check_revision(const DatasetInfo& answered, std::optional<std::uint64_t> asked);

v1::Source to_message(const SourceInfo& source);
SourceInfo from_message(const v1::Source& message);
v1::Revision to_message(const Revision& revision);
Revision from_message(const v1::Revision& message);

v1::Failure to_message(const Error& error);
Error from_message(const v1::Failure& message);

v1::Query to_message(const Query& query);
Query from_message(const v1::Query& message);

// As HeldSteps has it.
std::uint32_t checksum_of(std::span<const Prefix> prefixes);

// A plan leans on its query for the dataset's name, the grid and the streams already held.
v1::Plan to_message(const Plan& plan, const Query& query);
Plan from_message(const v1::Plan& message, const Query& query, const DatasetInfo* known);

// Rounds the heights to the edit's precision.
v1::Edit to_message(const Edit& edit, const std::string& dataset);
// All but the heights and the voids.
v1::Edit terms_of(const Edit& edit, const std::string& dataset);
// It has no heights yet if the message names an upload.
Edit from_message(const v1::Edit& message);

std::uint64_t upload_key(ByteView bytes);
void check_upload_size(std::uint64_t bytes);

}  // namespace terrace
