#pragma once

#include "shown_map.hpp"

namespace terrace::inline scene {

// In ticks, the most that border exchange has moved the panel's surface at any valid sample.
double seam_error(const ShownPanel& shown, const PanelMesh& mesh, const SceneConstants& constants);

}  // namespace terrace::inline scene
