#pragma once

#include "http.hpp"
#include "service.hpp"

namespace terrace {

// Answers a request that the gate has let through, on a worker thread. HEAD is answered as GET.
HttpResponse respond(Service& service, const HttpRequest& request);

}  // namespace terrace
