// Plan.streams, as docs/formats/protocol.md lays it out. It needs no protobuf, which browsers'
// builds lack.
#pragma once

#include "terrace/proto/plan.hpp"

namespace terrace {

Bytes stream_records(const Plan& plan, const Query& query);
std::vector<PlannedStream> read_stream_records(ByteView bytes, const Query& query);

}  // namespace terrace
