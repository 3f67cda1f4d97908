#pragma once

#include "terrace/files/text_reader.hpp"

namespace terrace::inline gdal_access {

// Through GDAL, so the file may be packed.
TextReader open_text(const SourceFile& file);

}  // namespace terrace::inline gdal_access
