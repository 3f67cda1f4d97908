#pragma once

// A dataset's facts as stored: a CRC-32, then each field as its tag, its length and its value.

#include "terrace/core/bytes.hpp"
#include "terrace/core/dataset_info.hpp"

namespace terrace::inline store {

Bytes to_record(const DatasetInfo& dataset);

// A field that the record lacks keeps its default. A field that this version does not know throws
// Fault::kUnsupported, since the next write would lose it.
DatasetInfo from_record(std::string_view name, ByteView record);

}  // namespace terrace::inline store
