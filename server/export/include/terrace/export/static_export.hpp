// A whole dataset as files for a plain file server, or for a device with no link.
#pragma once

#include <filesystem>
#include <functional>

#include "terrace/export/export.hpp"

namespace terrace::inline exports {

struct ExportOptions {
  int threads = 1;
  std::optional<int> last_zoom;  // of tiles
  std::optional<int> level;      // of a COG
  std::function<void(double share)> progress = [](double /*share*/) {
  };  // it may throw, to stop the work
};

struct Exported {
  std::string contents;  // such as "12 tiles"
  std::vector<std::string> caveats;
};

// Each replaces its target whole, or leaves it as it was. A folder must be new or empty.
using Exporter = Exported (*)(WebSource& source, const std::filesystem::path& target,
                              const ExportOptions& options);

Exported export_cog(WebSource& source, const std::filesystem::path& target,
                    const ExportOptions& options);
Exported export_pmtiles(WebSource& source, const std::filesystem::path& target,
                        const ExportOptions& options);
Exported export_mbtiles(WebSource& source, const std::filesystem::path& target,
                        const ExportOptions& options);
Exported export_cesium(WebSource& source, const std::filesystem::path& target,
                       const ExportOptions& options);
Exported export_dted1(WebSource& source, const std::filesystem::path& target,
                      const ExportOptions& options);
Exported export_dted2(WebSource& source, const std::filesystem::path& target,
                      const ExportOptions& options);

}  // namespace terrace::inline exports
