// Responses that take long to make, and so are made once for each revision.
#pragma once

#include <functional>
#include <string>

#include "route_call.hpp"
#include "terrace/export/export.hpp"

namespace terrace::inline api {

HttpResponse file_response(const char* media_type, const Export& file);

// Changes with all that a dataset's files depend on.
std::string version_of(const DatasetInfo& dataset);

// `key` names all that the bytes depend on. They stay off the disk, since an edit ends their use.
SharedBytes kept_in_memory(Service& service, const std::string& key,
                           const std::function<Bytes()>& make);
// Likewise for a response.
HttpResponse made_once(Service& service, const std::string& key,
                       const std::function<HttpResponse()>& make);

}  // namespace terrace::inline api
