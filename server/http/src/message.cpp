#include "terrace/http/message.hpp"

#include <algorithm>
#include <charconv>
#include <nlohmann/json.hpp>

namespace terrace::inline http {
namespace {

std::string percent_decoded(std::string_view text, char plus) {
  std::string decoded;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '%') {
      decoded += text[i] == '+' ? plus : text[i];
      continue;
    }
    const std::string_view digits = text.substr(i + 1, 2);
    std::uint8_t byte = 0;
    if (std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16).ptr -
            digits.data() !=
        2) {
      throw Error(Fault::kBadRequest, "the URL has a stray '%'; write it as %25");
    }
    decoded += static_cast<char>(byte);
    i += 2;
  }
  return decoded;
}

// Removes and returns the text before `separator`, and removes that too.
std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), part.size() + 1));
  return part;
}

int status_of(Fault fault) {
  switch (fault) {
    case Fault::kBadRequest:
      return 400;
    case Fault::kDenied:
      return 401;
    case Fault::kNotFound:
      return 404;
    case Fault::kConflict:
      return 409;
    case Fault::kTooLarge:
      return 413;
    case Fault::kUnavailable:
    case Fault::kCancelled:
      return 503;
    default:
      return 500;
  }
}

}  // namespace

std::string_view HttpRequest::header(std::string_view name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? std::string_view() : found->second;
}

void take_host_from_target(HttpRequest& request) {
  constexpr std::string_view kAfterScheme = "://";
  std::string& target = request.target;
  const std::size_t scheme_end = target.find_first_of(":/?");
  if (scheme_end == std::string::npos ||
      !std::string_view(target).substr(scheme_end).starts_with(kAfterScheme))
    return;
  const std::size_t start = scheme_end + kAfterScheme.size();
  const std::size_t end = std::min(target.find_first_of("/?", start), target.size());
  const std::string authority = target.substr(start, end - start);
  request.headers["host"] = authority.substr(authority.rfind('@') + 1);
  target.erase(0, end);
  if (!target.starts_with('/')) target.insert(0, 1, '/');
}

Fields url_encoded_fields(std::string_view text) {
  Fields fields;
  while (!text.empty()) {
    std::string_view pair = take_until(text, '&');
    std::string name = percent_decoded(take_until(pair, '='), ' ');
    fields[std::move(name)] = percent_decoded(pair, ' ');
  }
  return fields;
}

Target::Target(std::string_view target) {
  for (std::string_view path = take_until(target, '?'); !path.empty();) {
    const std::string_view segment = take_until(path, '/');
    if (!segment.empty()) path_.push_back(percent_decoded(segment, '+'));
  }
  add(url_encoded_fields(target));
}

void Target::add(Fields fields) {
  for (auto& [given, value] : fields) {
    std::string name = given;
    std::ranges::replace(name, '-', '_');
    if (!name.empty()) query_[std::move(name)] = std::move(value);
  }
}

std::optional<std::string> Target::text(std::string_view name) const {
  const auto found = query_.find(name);
  if (found == query_.end()) return std::nullopt;
  read_.insert(found->first);
  return found->second;
}

std::optional<std::string> Target::text_in_any_case(std::string_view name) const {
  for (const auto& [given, value] : query_) {
    if (std::ranges::equal(given, name, {},
                           [](unsigned char letter) { return std::tolower(letter); }))
      return text(given);
  }
  return std::nullopt;
}

std::vector<std::string> Target::unread() const {
  std::vector<std::string> names;
  for (const auto& [name, value] : query_) {
    if (!read_.contains(name)) names.push_back(name);
  }
  return names;
}

HttpResponse json_response(std::string json) {
  if (!json.ends_with('\n')) json += '\n';
  return {200, {{"Content-Type", "application/json"}}, std::move(json)};
}

HttpResponse error_response(int status, std::string_view message) {
  const nlohmann::json body{{"message", message}};
  return {status,
          {{"Content-Type", "application/json"}, {"Cache-Control", "no-store"}},
          body.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n"};
}

HttpResponse error_response(const Error& error) {
  return error_response(status_of(error.fault()), error.what());
}

}  // namespace terrace::inline http
