#include "access.hpp"

#include <openssl/evp.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "terrace/core/parsing.hpp"
#include "terrace/http/digest.hpp"

namespace terrace::inline api {
namespace {

std::optional<std::string_view> credentials_of(std::string_view header, std::string_view scheme) {
  const std::size_t space = header.find(' ');
  const auto lower = [](unsigned char letter) { return std::tolower(letter); };
  if (!std::ranges::equal(header.substr(0, space), scheme, {}, lower, lower)) return std::nullopt;
  return header.substr(std::min(header.size(), header.find_first_not_of(' ', space)));
}

std::string basic_password(std::string_view base64) {
  // The padding decodes to zeros, which end the text.
  Bytes decoded(base64.size() + 1);
  if (EVP_DecodeBlock(decoded.data(), as_bytes(base64).data(), static_cast<int>(base64.size())) <
      0) {
    return "";
  }
  const std::string pair(decoded.begin(), std::ranges::find(decoded, 0));
  return pair.substr(pair.find(':') + 1);
}

}  // namespace

Verdict judge(const StoreOutline& outline, std::string_view token, const Need& need) {
  const auto found = outline.grants.find(sha256(as_bytes(token)));
  const Grant* grant = found != outline.grants.end() ? &found->second : nullptr;
  const auto covered = [&](const std::string& name) { return name == grant->dataset; };
  std::string cause;
  if (grant == nullptr) {
    cause = token.empty() ? "this needs a token" : "the token is unknown or revoked";
  } else if (grant->scope < need.scope) {
    cause = "the token can only read";
  } else if (!grant->dataset.empty() && !std::ranges::all_of(need.datasets, covered)) {
    cause = "the token is for another dataset";
  } else {
    return {grant};
  }
  return {grant, Error(Fault::kDenied,
                       cause + "; make one with 'terrace-server token add STORE --scope " +
                           (need.scope == Scope::kWrite ? "write" : "read") +
                           "' and pass it as --token or TERRACE_TOKEN, or over HTTP as ?token=")};
}

Need need_of(const RouteMatch& match) {
  const Audience audience = match.route->audience;
  if (audience == Audience::kAnyToken) return {};
  if (audience == Audience::kDataset) return {.datasets = {match.parts.at("dataset")}};
  if (audience == Audience::kDatasetList) {
    const std::vector<std::string_view> names = split(match.parts.at("datasets"), ',');
    return {.datasets = {names.begin(), names.end()}};
  }
  return {.datasets = {kWholeServer}};
}

std::string token_of(const HttpRequest& request, const Target& target) {
  const std::string_view header = request.header("authorization");
  if (const auto token = credentials_of(header, "Bearer")) return std::string(*token);
  // Before Basic, which may be meant for a proxy.
  if (auto token = target.text("token")) return *std::move(token);
  if (const auto key = request.header("x-api-key"); !key.empty()) return std::string(key);
  return basic_password(credentials_of(header, "Basic").value_or(""));
}

Listing visible_datasets(Snapshot& snapshot, const std::string& only_dataset) {
  if (!only_dataset.empty()) {
    const std::optional<DatasetInfo> dataset = snapshot.find(only_dataset);
    return dataset ? Listing{{*dataset}} : Listing();
  }
  Listing all = snapshot.list();
  for (const auto& [name, error] : all.unreadable) spdlog::error("{}", error.what());
  return all;
}

}  // namespace terrace::inline api
