#pragma once

#include <chrono>
#include <filesystem>

#include "terrace/store/store.hpp"

namespace terrace::inline store {

// Locks a file, which is there only while it is locked or after a crash. Null if another process
// still has it after the wait.
std::unique_ptr<Claim> lock_file(const std::filesystem::path& path, std::chrono::milliseconds wait);

bool is_locked(const std::filesystem::path& path);

}  // namespace terrace::inline store
