#include "terrace/http/semantics.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <charconv>
#include <memory>

#include "terrace/core/parsing.hpp"
#include "terrace/http/digest.hpp"

namespace terrace::inline http {
namespace {

bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

void append_header(HttpResponse& response, const std::string& name, std::string_view item) {
  std::string& list = response.headers[name];
  list.append(list.empty() ? "" : ", ").append(item);
}

// Access rests on tokens, never on cookies, so any page may ask.
void allow_any_origin(HttpResponse& response) {
  response.headers.emplace("Access-Control-Allow-Origin", "*");
  response.headers.emplace("Access-Control-Expose-Headers", "*");
  response.headers.emplace("X-Content-Type-Options", "nosniff");
}

bool accepts_gzip(std::string_view header) {
  std::string offers;
  for (const char c : header) {
    if (c != ' ' && c != '\t')
      offers += static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  }
  bool any = false;
  for (const std::string_view offer : split(offers, ',')) {
    const std::string_view name = offer.substr(0, offer.find(';'));
    const bool wanted = name == offer || offer.find_first_of("123456789") != std::string_view::npos;
    if (name == "gzip") return wanted;
    if (name == "*") any = wanted;
  }
  return any;
}

bool compresses_well(const HttpResponse& response) {
  constexpr std::size_t kLeastBytes = 128;
  const auto type = response.headers.find("Content-Type");
  if (!response.gzipped.empty()) return true;
  return response.size() >= kLeastBytes && type != response.headers.end() &&
         !type->second.starts_with("image/") && type->second != "application/octet-stream";
}

std::string gzip_of(const HttpResponse& response) {
  constexpr int kGzipWindow = MAX_WBITS + 16;
  constexpr std::size_t kLargeBytes = 256 << 10;
  z_stream stream{};
  const int effort = response.size() > kLargeBytes ? Z_BEST_SPEED : Z_DEFAULT_COMPRESSION;
  if (deflateInit2(&stream, effort, Z_DEFLATED, kGzipWindow, 8, Z_DEFAULT_STRATEGY) != Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&deflateEnd)> owner(&stream, deflateEnd);
  std::string packed;
  const auto take = [&](std::string_view piece, int flush) {
    stream.next_in = as_bytes(piece).data();
    stream.avail_in = static_cast<uInt>(piece.size());
    do {
      stream.avail_out = static_cast<uInt>(deflateBound(&stream, stream.avail_in));
      packed.resize(stream.total_out + stream.avail_out);
      stream.next_out = reinterpret_cast<Bytef*>(&packed[stream.total_out]);
      if (deflate(&stream, flush) == Z_STREAM_ERROR) throw Error(Fault::kInternal, "gzip failed");
    } while (stream.avail_out == 0);
  };
  const std::optional<LongBody>& body = response.long_body;
  for (std::uint64_t at = 0; body && at < body->size; at += LongBody::kPieceBytes)
    take(body->read(at, std::min(body->size - at, LongBody::kPieceBytes)), Z_NO_FLUSH);
  take(response.body, Z_FINISH);
  packed.resize(stream.total_out);
  return packed;
}

void gzip_body(HttpResponse& response) {
  const bool ready = !response.gzipped.empty();
  response.body = ready ? "" : gzip_of(response);
  response.long_body = ready ? std::optional(LongBody::of(response.gzipped)) : std::nullopt;
  response.headers.emplace("Content-Encoding", "gzip");
}

void keep_bytes(HttpResponse& response, std::uint64_t first, std::uint64_t count) {
  std::optional<LongBody>& body = response.long_body;
  if (!body) {
    response.body = response.body.substr(first, count);
  } else if (count <= LongBody::kPieceBytes) {
    response.body = count == 0 ? "" : body->read(first, count);
    body.reset();
  } else {
    body->size = count;
    body->read = [first, read = std::move(body->read)](std::uint64_t offset, std::size_t length) {
      return read(first + offset, length);
    };
  }
}

// Anything but one well-formed range gets the whole body, as HTTP allows.
void keep_range(std::string_view range, HttpResponse& response) {
  constexpr std::string_view kUnit = "bytes=";
  if (!range.starts_with(kUnit)) return;
  const std::vector<std::string_view> ends = split(range.substr(kUnit.size()), '-');
  if (ends.size() != 2 || (ends[0].empty() && ends[1].empty())) return;
  std::array<std::size_t, 2> numbers{0, SIZE_MAX};
  for (int i = 0; i < 2; ++i) {
    const auto [stop, failure] = std::from_chars(ends[i].begin(), ends[i].end(), numbers[i]);
    if (!ends[i].empty() && (failure != std::errc() || stop != ends[i].end())) return;
  }
  if (numbers[0] > numbers[1]) return;
  const std::size_t size = response.size();
  const std::size_t first = ends[0].empty() ? size - std::min(size, numbers[1]) : numbers[0];
  if (first >= size) {
    response = error_response(416, "the range starts past the end; ask for the whole file");
    response.headers.emplace("Content-Range", "bytes */" + std::to_string(size));
    return;
  }
  const std::size_t last = ends[0].empty() ? size - 1 : std::min(size - 1, numbers[1]);
  response.status = 206;
  keep_bytes(response, first, last - first + 1);
  response.headers.emplace("Content-Range", "bytes " + std::to_string(first) + "-" +
                                                std::to_string(last) + "/" + std::to_string(size));
}

// By the strong comparison, in which a weak tag matches nothing.
bool matches_strongly(std::string_view list, std::string_view tag) {
  return list == "*" || std::ranges::any_of(split(list, ','), [&](std::string_view item) {
           return mentions(item, tag) && !mentions(item, "W/");
         });
}

void revalidate(const HttpRequest& request, HttpResponse& response, bool zipped) {
  if (!response.headers.contains("ETag")) response.headers.emplace("ETag", entity_tag(response));
  std::string& tag = response.headers["ETag"];
  if (zipped) tag.insert(tag.size() - 1, "-gzip");
  response.headers.emplace("Cache-Control", "no-cache");
  if (!request.header("authorization").empty() || Target(request.target).text("token")) {
    append_header(response, "Cache-Control", "private");
  }
  response.headers.emplace("Accept-Ranges", "bytes");
  const std::string_view held = request.header("if-none-match");
  const std::string_view range_of = request.header("if-range");
  const std::string_view expected = request.header("if-match");
  if (!expected.empty() && !matches_strongly(expected, tag)) {
    response = error_response(412, "the content has changed since that ETag; fetch it afresh");
  } else if (held == "*" || mentions(held, tag)) {
    response.status = 304;
    keep_bytes(response, 0, 0);
  } else if (request.method == "GET" && (range_of.empty() || range_of == tag)) {
    keep_range(request.header("range"), response);
  }
}

}  // namespace

std::string entity_tag(const HttpResponse& response) {
  constexpr std::size_t kTagBytes = 12;
  Bytes content = sha256(as_bytes(response.body));
  for (const auto& [name, value] : response.headers) put_bytes(content, as_bytes(value));
  return '"' + to_hex(ByteView(sha256(content)).first(kTagBytes)) + '"';
}

HttpResponse preflight_response() {
  return {204,
          {{"Allow", "GET, HEAD, POST, OPTIONS"},
           {"Access-Control-Allow-Methods", "GET, HEAD, POST, OPTIONS"},
           // A star does not cover Authorization.
           {"Access-Control-Allow-Headers", "authorization, content-type, x-api-key, *"},
           {"Access-Control-Max-Age", "86400"}}};
}

HttpResponse with_http_semantics(const HttpRequest& request, HttpResponse response) {
  if (response.status == 200) {
    const bool packable = compresses_well(response);
    if (packable) append_header(response, "Vary", "Accept-Encoding");
    const bool zipped = packable && request.header("range").empty() &&
                        accepts_gzip(request.header("accept-encoding"));
    if (request.method != "POST") revalidate(request, response, zipped);
    if (zipped && response.status == 200) gzip_body(response);
    if (const auto& body = response.long_body;
        body && request.method == "GET" && body->size > body->most_at_once) {
      response = error_response(
          413,
          "that is over " + std::to_string(body->most_at_once >> 20) +
              " MiB of the file; read it by ranges, as GDAL and QGIS do, or use 'terrace get'");
    }
  }
  allow_any_origin(response);
  return response;
}

}  // namespace terrace::inline http
