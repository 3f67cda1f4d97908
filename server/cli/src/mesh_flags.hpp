#pragma once

#include <filesystem>
#include <optional>

#include "terrace/command/command.hpp"
#include "terrace/core/dataset_info.hpp"

namespace terrace::inline server_cli {

// The MeshSettings that a command line names.
struct MeshFlags {
  std::optional<Indicator> indicator;
  std::optional<std::filesystem::path> focus;
  std::optional<double> focus_weight;
  std::optional<double> coast_weight;
  std::optional<Ticks> kept_prominence;
  std::optional<Ticks> lossy;
};

void add_mesh_flags(Command& command, MeshFlags& flags);

// Gives a new dataset its settings. Throws if they would change those of one that has samples.
void apply_mesh_flags(const MeshFlags& flags, DatasetInfo& dataset);

}  // namespace terrace::inline server_cli
