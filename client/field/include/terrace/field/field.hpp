#pragma once

// Answers that know their error, from a server, a cache or a pack. Link terrace::field for them.
// docs/sight.md is the guide.

#include "terrace/analysis/sight_line.hpp"
#include "terrace/analysis/steep_ground.hpp"
#include "terrace/analysis/viewshed.hpp"
#include "terrace/sdk/client.hpp"

namespace terrace {

// These options, with the map projections that let a cache or a pack answer for any place.
ClientOptions with_projections(ClientOptions options = {});

// The samples within `radius` of a place. On a site's own grid, the square around them.
Place place_around(const DatasetInfo& dataset, const Location& centre, Metres radius);

// Fetches coarse ground along the line, and then finer ground wherever the verdict is in doubt,
// but none finer than `finest`. With no link it judges by the best that is held.
SightLine find_sight_line(Client& client, const Location& from, const Location& to,
                          const SightOptions& sight = {}, Metres finest = {},
                          const FetchOptions& options = {});

struct ViewshedRequest {
  Location observer;
  Metres radius;
  SightOptions sight;
  // By default the stored heights, or with no link the best that are held. The ground next to the
  // observer always comes at its best, since an error there tilts every ray.
  std::optional<Metres> max_error;
  std::optional<int> level;
};

struct FoundViewshed {
  Viewshed viewshed;
  Terrain terrain;  // all around the observer
};

FoundViewshed find_viewshed(Client& client, const ViewshedRequest& request,
                            const FetchOptions& options = {});

}  // namespace terrace
