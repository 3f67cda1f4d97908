#include <iostream>

#include "commands.hpp"
#include "store_opening.hpp"
#include "terrace/api/tokens.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_json.hpp"

namespace terrace::inline server_cli {
namespace {

struct TokenFlags {
  std::string store;
  std::string token;
  std::optional<Scope> scope;
  std::string dataset;
  std::string name;
  bool json = false;
};

void run_token_add(const TokenFlags& flags) {
  const auto store = open_store_aloud(flags.store);
  const auto transaction = store->begin();
  const std::string token =
      issue_token(*transaction, flags.scope.value_or(Scope::kRead), flags.dataset, flags.name);
  transaction->commit();
  std::cout << token << '\n';
}

void run_token_list(const TokenFlags& flags) {
  Json list = Json::array();
  std::string table = "ID        SCOPE  DATASET  NAME\n";
  for (const Grant& grant : open_store_aloud(flags.store)->snapshot()->grants()) {
    if (flags.scope.value_or(grant.scope) != grant.scope) continue;
    if (!flags.dataset.empty() && flags.dataset != grant.dataset) continue;
    const bool writes = grant.scope == Scope::kWrite;
    list.push_back({{"id", grant.id},
                    {"scope", writes ? "write" : "read"},
                    {"dataset", grant.dataset.empty() ? Json() : Json(grant.dataset)},
                    {"name", grant.name}});
    table += grant.id + (writes ? "  write  " : "  read   ") +
             (grant.dataset.empty() ? "(all)" : grant.dataset) +
             (grant.name.empty() ? "" : "    " + printable(grant.name)) + "\n";
  }
  std::cout << (flags.json ? to_line({{"tokens", list}}) + "\n" : table);
}

void run_token_revoke(const TokenFlags& flags) {
  const auto store = open_existing_store(flags.store);
  const auto transaction = store->begin();
  const std::string_view id = token_id(flags.token);
  if (!transaction->remove_grant(id)) {
    throw Error(Fault::kNotFound,
                "the store has no such token; 'terrace-server token list' shows their ids");
  }
  transaction->commit();
  std::cout << "Revoked " << id << '\n';
}

void add_grant_options(Command& command, TokenFlags& flags, const std::string& scope_help,
                       const std::string& dataset_help) {
  command.option("--scope", "read|write", scope_help, [&flags](const std::string& text) {
    flags.scope = static_cast<Scope>(parse_choice(text, {"read", "write"}));
  });
  command.option("--dataset", "NAME", dataset_help, into(flags.dataset, parse_dataset_name));
}

}  // namespace

void define_token(Command& root) {
  const auto flags = std::make_shared<TokenFlags>();
  Command token = root.subcommand("token", "Add, list or revoke access tokens");
  token.examples({"terrace-server token add terrain.db --scope write --dataset alps",
                  "terrace-server token list terrain.db",
                  "terrace-server token revoke terrain.db 5f0c2a91"});

  Command add = token.subcommand("add", "Print a new token; it cannot be shown again");
  add_store_argument(add, flags->store);
  add_grant_options(add, *flags, "What it allows (default: read)",
                    "Its one dataset (default: all)");
  add.option("--name", "NAME", "Who holds it, as the log will name them",
             into(flags->name, parse_description));
  add.action([flags] { run_token_add(*flags); });

  Command list = token.subcommand("list", "List the tokens' ids and rights");
  add_store_argument(list, flags->store);
  add_grant_options(list, *flags, "Only tokens of this scope", "Only tokens for this dataset");
  list.flag("--json", "Print JSON", flags->json);
  list.action([flags] { run_token_list(*flags); });

  Command revoke = token.subcommand("revoke", "Revoke a token");
  add_store_argument(revoke, flags->store);
  revoke.argument("TOKEN", "The token, or its id", into(flags->token));
  revoke.action([flags] { run_token_revoke(*flags); });
}

}  // namespace terrace::inline server_cli
