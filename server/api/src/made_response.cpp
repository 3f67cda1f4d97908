#include "made_response.hpp"

#include "terrace/core/parsing.hpp"
#include "terrace/http/semantics.hpp"

namespace terrace::inline api {
namespace {

// Headers as lines of "name:value", an empty line, and the body.
Bytes packed(const HttpResponse& response) {
  Bytes bytes;
  for (const auto& [name, value] : response.headers) {
    for (const std::string_view part : {std::string_view(name), {":"}, {value}, {"\n"}})
      put_bytes(bytes, as_bytes(part));
  }
  bytes.push_back('\n');
  put_bytes(bytes, as_bytes(response.body));
  return bytes;
}

// A large picture is sent from the cache's own bytes, so that a range of it copies no more.
HttpResponse unpacked(const SharedBytes& bytes) {
  const std::string_view text = as_text(*bytes);
  const std::size_t blank = text.find("\n\n");
  HttpResponse response;
  for (const std::string_view line : split(text.substr(0, blank), '\n')) {
    response.headers.emplace(line.substr(0, line.find(':')), line.substr(line.find(':') + 1));
  }
  const std::string_view body = text.substr(blank + 2);
  if (body.size() <= ResponseCache::kMaxBodyBytes ||
      !response.headers["Content-Type"].starts_with("image/")) {
    response.body = body;
    return response;
  }
  const auto read = [bytes, body](std::uint64_t offset, std::size_t count) {
    return std::string(body.substr(offset, count));
  };
  response.long_body = {body.size(), read, bytes->size()};
  return response;
}

}  // namespace

HttpResponse file_response(const char* media_type, const Export& file) {
  const Metres error = to_metres(round_error_up(file.max_error.value * kTicksPerMetre));
  HttpResponse response{200,
                        {{"Content-Type", media_type}, {"Terrace-Max-Error", decimal(error.value)}},
                        std::string(as_text(file.bytes))};
  for (const std::string& caveat : file.caveats) {
    std::string& notes = response.headers["Terrace-Notes"];
    notes += (notes.empty() ? "" : " | ") + caveat;
  }
  response.headers.insert(file.headers.begin(), file.headers.end());
  return response;
}

std::string version_of(const DatasetInfo& dataset) {
  // The datum is no part of a revision, but tiles on the ellipsoid depend on it.
  return std::to_string(dataset.revision) + "-" + std::to_string(dataset.identity) + "-" +
         std::to_string(dataset.stamp ^ checksum(as_bytes(dataset.vertical_datum)));
}

SharedBytes kept_in_memory(Service& service, const std::string& key,
                           const std::function<Bytes()>& make) {
  const std::string name = "export " + key;
  return service.cache.get({name.begin(), name.end()}, make, DerivedCache::Keep::kInMemory);
}

HttpResponse made_once(Service& service, const std::string& key,
                       const std::function<HttpResponse()>& make) {
  const auto make_packed = [&] {
    HttpResponse response = make();
    // GDAL reads a large file in many ranges, none of which should hash it again.
    response.headers.emplace("ETag", entity_tag(response));
    return packed(response);
  };
  return unpacked(kept_in_memory(service, key, make_packed));
}

}  // namespace terrace::inline api
