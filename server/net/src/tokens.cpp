#include "terrace/net/tokens.hpp"

#include <openssl/rand.h>

#include <algorithm>

#include "digest.hpp"
#include "terrace/core/error.hpp"

namespace terrace {
namespace {

std::string random_hex(int bytes) {
  Bytes random(bytes);
  if (RAND_bytes(random.data(), bytes) != 1) {
    throw Error(Fault::kUnavailable, "the system has no random numbers; try again");
  }
  return to_hex(random);
}

}  // namespace

std::string issue_token(Transaction& store, Scope scope, const std::string& dataset) {
  if (!dataset.empty()) check_dataset_name(dataset);
  const std::string id = random_hex(4);
  std::string token = id + "." + random_hex(20);
  store.add_grant({id, scope, dataset, sha256(as_bytes(token))});
  return token;
}

std::string_view token_id(std::string_view token) {
  return token.substr(0, token.find('.'));
}

void authorise(Snapshot& store, std::string_view token, Scope scope, std::string_view dataset) {
  const std::vector<Grant> grants = store.grants();
  const auto grant = std::ranges::find(grants, sha256(as_bytes(token)), &Grant::token_hash);
  std::string cause;
  if (token.empty()) {
    cause = "this needs a token";
  } else if (grant == grants.end()) {
    cause = "the token is unknown or revoked";
  } else if (grant->scope < scope) {
    cause = "the token can only read";
  } else if (!grant->dataset.empty() && grant->dataset != dataset) {
    cause = "the token is for another dataset";
  } else {
    return;
  }
  throw Error(Fault::kDenied, cause + "; make one with 'terrace-server token add STORE --scope " +
                                  (scope == Scope::kWrite ? "write" : "read") +
                                  "' and pass it as --token or TERRACE_TOKEN");
}

}  // namespace terrace
