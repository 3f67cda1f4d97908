#pragma once

#include "http.hpp"
#include "service.hpp"

namespace terrace {

// Everything under /opentopodata. Failures are answered in that API's own form.
HttpResponse topo_response(Service& service, const HttpRequest& request, const Target& target);

}  // namespace terrace
