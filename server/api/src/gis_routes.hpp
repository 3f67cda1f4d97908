// A dataset for GIS tools: files of a region, the whole as one raster, and the OGC's services.
#pragma once

#include "route_call.hpp"

namespace terrace::inline api {

HttpResponse region_response(RouteCall& call);
HttpResponse dem_redirect(RouteCall& call);
HttpResponse dem_response(RouteCall& call);
HttpResponse wmts_response(RouteCall& call);
HttpResponse wcs_response(RouteCall& call);

}  // namespace terrace::inline api
