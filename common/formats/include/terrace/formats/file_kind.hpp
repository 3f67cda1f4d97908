#pragma once

#include <cstdint>
#include <filesystem>

namespace terrace {

enum class FileKind : std::uint8_t {
  kGeoTiff,
  kAsciiGrid,
  kPng,
  kObj,
  kPly,
  kGlb,
  kGeoJson,
  kGeoPackage
};

// By extension, in any letter case. Throws, listing the extensions, if it is none of them.
FileKind file_kind_of(const std::filesystem::path& path);

constexpr bool is_mesh(FileKind kind) {
  return kind == FileKind::kObj || kind == FileKind::kPly || kind == FileKind::kGlb;
}

constexpr bool is_curves(FileKind kind) {
  return kind == FileKind::kGeoJson || kind == FileKind::kGeoPackage;
}

}  // namespace terrace
