#include "source.hpp"

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>

namespace terrace::inline gdal_driver {
namespace {

void check(terrace_status status) {
  if (status != TERRACE_OK) throw std::runtime_error(terrace_last_error());
}

std::string taken(char* text) {
  const std::unique_ptr<char, decltype(&terrace_free)> owned(text, terrace_free);
  return text;
}

template <class Number>
Number number_in(const Settings& settings, const std::string& name, Number least, Number usual) {
  const auto found = settings.find(name);
  if (found == settings.end()) return usual;
  const std::string& text = found->second;
  Number number{};
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (failure == std::errc() && end == text.data() + text.size() && number >= least) return number;
  throw std::runtime_error(name + " cannot be '" + text +
                           "'; give a number, in metres for an error");
}

terrace_grid grid_of(const terrace_terrain* terrain) {
  terrace_grid grid{sizeof grid};
  check(terrace_terrain_grid(terrain, &grid, nullptr));
  return grid;
}

// Narrows a level's grid to its samples within the cells of another.
void narrow(terrace_grid& grid, const terrace_grid& to) {
  const auto& own = grid.transform;
  const double area = own[1] * own[5] - own[2] * own[4];
  const double east = to.transform[0] - own[0];
  const double north = to.transform[3] - own[3];
  const double scale = std::ldexp(1, to.level - grid.level);
  const auto cut = [&](double first, std::int64_t count, std::int64_t& start, std::int64_t& size) {
    constexpr double kHair = 1e-6;
    // From the centre of its first sample to that of its last.
    const double from = first + scale / 2 - 0.5;
    start = std::clamp<std::int64_t>(std::llround(std::ceil(from - kHair)), 0, size - 1);
    size = std::max<std::int64_t>(
        std::llround(std::floor(from + scale * static_cast<double>(count - 1) + kHair)) + 1 - start,
        1);
  };
  terrace_window& window = grid.window;
  cut((east * own[5] - north * own[2]) / area, to.window.width, window.column, window.width);
  cut((north * own[1] - east * own[4]) / area, to.window.height, window.row, window.height);
  for (const int axis : {0, 3})
    grid.transform[axis] += static_cast<double>(window.column) * own[axis + 1] +
                            static_cast<double>(window.row) * own[axis + 2];
}

}  // namespace

Source::Source(std::string name, const Settings& settings)
    : name_(std::move(name)),
      is_pack_(name_.find("://") == std::string::npos),
      options_{"cache=default"} {
  // GDAL keeps a table of a band's blocks, and some programs walk all of it.
  constexpr double kMostSamples = 1e12;
  constexpr std::int64_t kSmallestOverview = 128;
  for (const auto& [setting, option] : {std::pair("TOKEN", "token="),
                                        {"CACHE", "cache="},
                                        {"REVISION", "revision="},
                                        {"OFFLINE", "offline="},
                                        {"CA_FILE", "ca_file="}}) {
    if (const auto found = settings.find(setting); found != settings.end())
      options_.push_back(option + found->second);
  }
  open();
  asked_error_ = number_in(settings, "MAX_ERROR", 0.0, is_pack_ ? -1.0 : 0.0);
  const terrace_grid plain = grid_on(0);
  terrace_grid finest = grid_on(number_in(settings, "LEVEL", INT_MIN, plain.finest_level));
  stated_error_ = std::max(asked_error_, plain.max_error);
  if (is_pack_) frame_pack(finest, settings.contains("LEVEL"));
  while (static_cast<double>(finest.window.width) * static_cast<double>(finest.window.height) >
             kMostSamples &&
         !settings.contains("LEVEL"))
    finest = grid_on(finest.level + 1);
  levels_ = {finest};
  for (int level = finest.level + 1;
       level <= plain.coarsest_level &&
       std::max(levels_.back().window.width, levels_.back().window.height) > 2 * kSmallestOverview;
       ++level)
    narrow(levels_.emplace_back(grid_on(level)), finest);
}

void Source::open() {
  std::vector<const char*> options(options_.size() + 1);
  std::ranges::transform(options_, options.begin(), &std::string::c_str);
  terrace_client* client = nullptr;
  check(terrace_open(name_.c_str(), options.data(), &client));
  client_.reset(client);
}

terrace_grid Source::grid_on(int level) {
  terrace_grid grid{sizeof grid};
  char* crs = nullptr;
  check(terrace_dataset_grid(client_.get(), level, nullptr, &grid, &crs));
  crs_ = taken(crs);
  return grid;
}

void Source::frame_pack(terrace_grid& finest, bool level_is_chosen) {
  const Owned<terrace_terrain> all = ask({.size = sizeof(terrace_request),
                                          .via = TERRACE_GRID,
                                          .has_level = level_is_chosen ? 1 : 0,
                                          .level = finest.level,
                                          .max_error = asked_error_,
                                          .allow_gaps = 1});
  if (!all) throw std::runtime_error(terrace_last_error());
  finest = grid_of(all.get());
  stated_error_ = finest.max_error;
}

Source::Owned<terrace_terrain> Source::ask(const terrace_request& request) {
  terrace_terrain* terrain = nullptr;
  const terrace_status status = terrace_fetch(client_.get(), &request, nullptr, &terrain);
  if (status != TERRACE_NOT_HELD || !is_pack_) check(status);
  return {terrain, terrace_terrain_free};
}

std::string Source::facts() {
  char* json = nullptr;
  check(terrace_info(client_.get(), nullptr, &json));
  return taken(json);
}

std::string Source::notices() {
  char* lines = nullptr;
  check(terrace_notices(client_.get(), &lines));
  return taken(lines);
}

void Source::fetch(std::size_t level, terrace_window window) {
  const terrace_grid& grid = levels_[level];
  const terrace_request request{
      .size = sizeof request,
      .region = TERRACE_WINDOW,
      .via = TERRACE_GRID,
      .window = {grid.window.column + window.column, grid.window.row + window.row, window.width,
                 window.height},
      .has_level = 1,
      .level = grid.level,
      .max_error = asked_error_,
      .allow_gaps = is_pack_ ? 1 : 0};
  Owned<terrace_terrain> terrain = ask(request);
  // An open layer keeps its revision. Naming that costs the server more, so it waits for an edit.
  if (!is_pack_ && !pinned_ && grid_of(terrain.get()).revision > grid.revision) {
    options_.push_back("revision=" + std::to_string(grid.revision));
    open();
    pinned_ = true;
    terrain = ask(request);
  }
  held_ = std::move(terrain);
  held_level_ = level;
  held_window_ = window;
}

void Source::read(std::size_t level, terrace_window window, std::span<double> metres) {
  const terrace_window& held = held_window_;
  if (level != held_level_ || window.column < held.column || window.row < held.row ||
      window.column + window.width > held.column + held.width ||
      window.row + window.height > held.row + held.height)
    fetch(level, window);
  window.column += levels_[level].window.column;
  window.row += levels_[level].window.row;
  if (held_) return check(terrace_raster(held_.get(), &window, metres.data()));
  std::ranges::fill(metres, NAN);
}

}  // namespace terrace::inline gdal_driver
