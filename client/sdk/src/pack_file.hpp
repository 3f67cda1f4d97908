#pragma once

#include <array>
#include <filesystem>
#include <optional>

#include "terrace/session/pack.hpp"

namespace terrace {

// It keeps the file open, so it reads one version even if that is replaced.
std::shared_ptr<Pack> open_pack(const std::filesystem::path& path);
// Tells the versions of a file apart. Empty if there is none, or it has no bytes.
using FileVersion = std::optional<std::array<std::int64_t, 4>>;
FileVersion version_of(const std::filesystem::path& path);

// All or nothing. False, with nothing written, if another program has saved it since `read`.
bool save_pack(Pack& pack, const std::filesystem::path& path, const FileVersion& read);

}  // namespace terrace
