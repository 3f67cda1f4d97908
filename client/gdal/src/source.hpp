#pragma once

#include <map>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "terrace/terrace.h"

namespace terrace::inline gdal_driver {

// In capitals.
using Settings = std::map<std::string, std::string>;

// One revision of a dataset or a pack, as rasters on several levels. Each failure is a
// std::runtime_error.
class Source {
 public:
  Source(std::string name, const Settings& settings);

  // The finest first. A pack's are around what it holds.
  [[nodiscard]] const std::vector<terrace_grid>& levels() const { return levels_; }
  [[nodiscard]] const std::string& crs() const { return crs_; }
  [[nodiscard]] double max_error() const { return stated_error_; }
  std::string facts();
  std::string notices();

  // Windows count from the first sample of one of `levels`.
  void fetch(std::size_t level, terrace_window window);
  // It fetches the window unless the last fetch took it in.
  void read(std::size_t level, terrace_window window, std::span<double> metres);

 private:
  template <class Handle>
  using Owned = std::unique_ptr<Handle, void (*)(Handle*)>;

  void open();
  terrace_grid grid_on(int level);
  void frame_pack(terrace_grid& finest, bool level_is_chosen);
  // Null if a pack has none of it.
  Owned<terrace_terrain> ask(const terrace_request& request);

  std::string name_;
  bool is_pack_;
  std::vector<std::string> options_;
  bool pinned_ = false;
  double asked_error_ = 0;
  double stated_error_ = 0;
  std::string crs_;
  std::vector<terrace_grid> levels_;
  Owned<terrace_client> client_{nullptr, terrace_close};
  Owned<terrace_terrain> held_{nullptr, terrace_terrain_free};
  std::size_t held_level_ = 0;
  terrace_window held_window_{};
};

}  // namespace terrace::inline gdal_driver
