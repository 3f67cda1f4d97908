#pragma once

#include "sql_engine.hpp"

namespace terrace::inline store {

// Throws if the engine cannot connect.
std::unique_ptr<Store> sql_store(std::unique_ptr<SqlEngine> engine);

}  // namespace terrace::inline store
