#include "terrace/source_flags/source_flags.hpp"

#include <cmath>
#include <iostream>

#include "terrace/core/parsing.hpp"

namespace terrace::inline source_flags {
namespace {

std::string to_the_millimetre(Metres metres) {
  return decimal(std::ceil(metres.value * 1000) / 1000) + " m";
}

}  // namespace

void add_source_flags(Command& command, SourceOptions& source, Step& precision) {
  command.option("--crs", "CRS",
                 "The files' CRS, such as EPSG:32611, or local for a site's own grid",
                 into(source.crs));
  command.option("--z-unit", "m|ft|us-ft", "The unit of the files' heights",
                 into(source.z_unit, height_unit_named));
  command.option("--nodata", "V", "A stored value that marks voids",
                 into(source.nodata, parse_number));
  command.option("--band", "N", "The band that holds heights, from 1",
                 into(source.band, whole_within(1, UINT16_MAX)));
  command.option("--precision", "M",
                 "The height step, a power of ten (default: 1 if heights are whole, else 0.01)",
                 into(precision, parse_precision));
  command.option("--vertical-datum", "NAME", "The files' vertical datum, such as EGM96",
                 into(source.vertical_datum));
}

void print_report(const ImportReport& report) {
  constexpr std::size_t kListedSources = 8;
  for (std::size_t i = 0; i < report.sources.size(); ++i) {
    const SourceReport& source = report.sources[i];
    if (i >= kListedSources && !source.resampling_error) continue;
    std::cout << "read       " << printable(source.name) << ": " << source.format << ", "
              << source.width << " x " << source.height << ", " << printable(source.crs_name)
              << ", heights in " << source.height_unit;
    if (source.resampling_error) {
      std::cout << "; resampled, at a cost of up to "
                << to_the_millimetre(*source.resampling_error);
    }
    std::cout << '\n';
  }
  if (report.sources.size() > kListedSources) {
    std::cout << "read       " << report.sources.size() << " rasters in all\n";
  }
  for (const std::string& notice : report.notices) std::cout << "note       " << notice << '\n';
  for (const std::string& warning : report.warnings) std::cerr << "warning: " << warning << '\n';
}

}  // namespace terrace::inline source_flags
