// A pack's heights as sources for a store.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrace/base/spill_file.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/ingest/ingest.hpp"

namespace terrace::inline server_cli {

struct PackedGround {
  DatasetInfo dataset;
  std::vector<SampleSource> sources;  // the best last; each counts its error as lost
};

// By its first bytes, since a store may have any name; or by its name, if there is no such file.
bool names_pack(const std::filesystem::path& path);

// With `on_every_level`, an area is also a source on each coarser level that the pack has.
PackedGround read_packed_ground(const std::filesystem::path& pack, bool on_every_level = false);

// A store for as long as this lives, with one dataset for each level that a pack holds. As insets
// of one dataset, they would be blended a second time, and their bounds would no longer hold.
class UnpackedStore {
 public:
  UnpackedStore(const std::filesystem::path& pack, const IngestOptions& options);

  [[nodiscard]] std::string location() const { return folder_.path / "pack.db"; }
  [[nodiscard]] const std::vector<DatasetInfo>& datasets() const { return datasets_; }

 private:
  ScratchFolder folder_{spill_folder()};
  std::vector<DatasetInfo> datasets_;
};

}  // namespace terrace::inline server_cli
