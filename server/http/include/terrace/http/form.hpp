#pragma once

#include "terrace/http/message.hpp"

namespace terrace::inline http {

// The fields of a form in a request's body, whether multipart or URL-encoded.
Fields form_fields(const HttpRequest& request);

}  // namespace terrace::inline http
