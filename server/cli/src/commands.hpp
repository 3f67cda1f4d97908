#pragma once

#include <string>

#include "terrace/command/command.hpp"

namespace terrace::inline server_cli {

void define_import(Command& root);
void define_export(Command& root);
void define_serve(Command& root);
void define_warm(Command& root);
// sources, revert and prune
void define_history(Command& root);
// list, set, rename and remove
void define_catalogue(Command& root);
// check, backup and restore
void define_upkeep(Command& root);
void define_token(Command& root);

inline void add_store_argument(Command& command, std::string& store) {
  command.argument("STORE", "An SQLite file, created if missing, or a postgresql:// URL",
                   into(store));
}

inline void add_dataset_arguments(Command& command, std::string& store, std::string& dataset) {
  command.argument("STORE", "An SQLite file or a postgresql:// URL", into(store));
  command.argument("DATASET", "The dataset's name", into(dataset));
}

}  // namespace terrace::inline server_cli
