#pragma once

// What `terrace-server import` and `terrace push` ask and tell about a user's rasters.

#include "terrace/command/command.hpp"
#include "terrace/rasters/import_report.hpp"
#include "terrace/rasters/source_options.hpp"

namespace terrace::inline source_flags {

void add_source_flags(Command& command, SourceOptions& source, Step& precision);

// Warnings go to standard error.
void print_report(const ImportReport& report);

}  // namespace terrace::inline source_flags
