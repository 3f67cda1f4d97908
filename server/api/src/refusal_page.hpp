#pragma once

#include "terrace/export/catalogue_page.hpp"
#include "terrace/http/message.hpp"

namespace terrace::inline api {

Visit visit_of(const HttpRequest& request, std::string token);

// A page for a person who followed a link or typed an address. Programs get `failure` as it is.
HttpResponse for_its_reader(const HttpRequest& request, HttpResponse failure);

}  // namespace terrace::inline api
