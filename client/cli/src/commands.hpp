#pragma once

#include "terrace/flags/client_flags.hpp"

namespace terrace::inline client_cli {

void define_info(Command& root);
void define_get(Command& root);
void define_watch(Command& root);
void define_pack(Command& root);
void define_cache(Command& root);
void define_push(Command& root);
void define_sync(Command& root);
void define_height(Command& root);
void define_profile(Command& root);
void define_sight(Command& root);
void define_viewshed(Command& root);
void define_log(Command& root);
void define_diff(Command& root);

}  // namespace terrace::inline client_cli
