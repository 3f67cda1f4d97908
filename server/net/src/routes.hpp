#pragma once

#include "http.hpp"
#include "service.hpp"

namespace terrace {

// Answers any request but the WebSocket's, on a worker thread. HEAD is answered as GET.
HttpResponse respond(Service& service, const HttpRequest& request);

}  // namespace terrace
