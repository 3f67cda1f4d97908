#pragma once

#include "terrace/files/text_reader.hpp"

namespace terrace::inline tracks {

// Reads the first KML file in a zip archive. `file` must outlive the result.
TextReader::ReadBytes open_kmz(const SourceFile& file);

}  // namespace terrace::inline tracks
