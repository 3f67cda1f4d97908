#include "terrace/api/tokens.hpp"

#include <openssl/rand.h>

#include <algorithm>

#include "terrace/core/error.hpp"
#include "terrace/http/digest.hpp"

namespace terrace::inline api {
namespace {

constexpr int kSecretBytes = 20;

std::string random_hex(int bytes) {
  Bytes random(bytes);
  if (RAND_bytes(random.data(), bytes) != 1) {
    throw Error(Fault::kUnavailable, "the system has no random numbers; try again");
  }
  return to_hex(random);
}

}  // namespace

std::string issue_token(Transaction& store, Scope scope, const std::string& dataset,
                        const std::string& name) {
  if (!dataset.empty()) check_dataset_name(dataset);
  const std::string id = random_hex(4);
  std::string token = id + "." + random_hex(kSecretBytes);
  store.add_grant({id, scope, dataset, sha256(as_bytes(token)), name});
  return token;
}

std::string_view token_id(std::string_view token) {
  return token.substr(0, token.find('.'));
}

std::string without_secrets(std::string_view text) {
  constexpr std::string_view kHex = "0123456789abcdef";
  std::string kept;
  while (!text.empty()) {
    const std::size_t digits = std::min(text.size(), text.find_first_not_of(kHex));
    const std::string_view run = text.substr(0, std::max<std::size_t>(digits, 1));
    kept += digits > kSecretBytes ? "[hidden]" : run;
    text.remove_prefix(run.size());
  }
  return kept;
}

}  // namespace terrace::inline api
