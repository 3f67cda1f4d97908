#include "handles.hpp"

#include <algorithm>

#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"

terrace_client::terrace_client(const std::string& source, terrace::ClientOptions options)
    : client_(source, with_notices(std::move(options))) {}

terrace::ClientOptions terrace_client::with_notices(terrace::ClientOptions options) {
  options.on_notice = [notices = notices_](const std::string& line) {
    const std::lock_guard lock(notices->mutex);
    if (notices->lines.find(line) == std::string::npos) notices->lines += line + "\n";
  };
  return options;
}

std::string terrace_client::take_notices() {
  const std::lock_guard lock(notices_->mutex);
  return std::exchange(notices_->lines, {});
}

terrace_client::Turn::Turn(terrace_client& owner, const std::stop_token& stop) : owner_(owner) {
  std::unique_lock lock(owner.mutex_);
  if (!owner.freed_.wait(lock, stop, [&] { return !owner.in_use_; }) || stop.stop_requested())
    throw terrace::Error(terrace::Fault::kCancelled, "interrupted before it began; ask again");
  owner.in_use_ = true;
}

terrace_client::Turn::~Turn() {
  const std::lock_guard lock(owner_.mutex_);
  owner_.in_use_ = false;
  owner_.freed_.notify_all();
}

terrace::DatasetInfo terrace_client::fresh_facts(const std::stop_token& stop) {
  const auto found = std::make_shared<const terrace::DatasetInfo>(Turn(*this, stop)->info(stop));
  const std::lock_guard lock(mutex_);
  return *(facts_ = found);
}

std::shared_ptr<const terrace::DatasetInfo> terrace_client::facts(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  if (!facts_) {
    lock.unlock();
    fresh_facts(stop);
    lock.lock();
  }
  return facts_;
}

// Starting a queue reads only what a Client never changes, so it needs no turn.
terrace::EditQueue& terrace_client::edits() {
  const std::lock_guard lock(mutex_);
  return edits_ ? *edits_ : edits_.emplace(client_.edit_queue());
}

namespace terrace::inline c_api {

Window window_in(const Window& extent, const terrace_window& window) {
  check_place(SampleBox{window.column, window.row, window.width, window.height});
  return Window{0, 0, window.width, window.height}.shifted(extent.x0 + window.column,
                                                           extent.y0 + window.row);
}

terrace_window window_from(const Window& extent, const Window& window) {
  return {window.x0 - extent.x0, window.y0 - extent.y0, window.width(), window.height()};
}

Window extent_on(const DatasetInfo& dataset, int level) {
  check_level(level, dataset.finest_level, coarsest_raster_level(dataset));
  return seen_from({.geometry = dataset.geometry, .extent = dataset.extent}, level).extent;
}

void describe_grid(const DatasetInfo& dataset, int level, const Window& window, terrace_grid* grid,
                   char** crs) {
  const GridGeometry geometry = dataset.geometry.counted_from({window.x0, window.y0});
  const MapPoint corner = geometry.to_map({-0.5, -0.5});
  sized(grid) = {
      grid->size,
      window_from(dataset.extent, window),
      {corner.x, geometry.column.x, geometry.row.x, corner.y, geometry.column.y, geometry.row.y},
      level,
      dataset.finest_level + level,
      coarsest_raster_level(dataset) + level,
      geometry.geographic ? 1 : 0,
      geometry.unit_metres,
      to_metres(dataset.precision.ticks()).value,
      to_metres(dataset.loss).value,
      dataset.revision};
  if (crs != nullptr) *crs = released_text(geometry.crs);
}

Request request_of(terrace_client& client, const terrace_request& asked,
                   const std::stop_token& stop) {
  if (asked.region < TERRACE_WHOLE || asked.region > TERRACE_WINDOW ||
      (asked.via != TERRACE_MESH && asked.via != TERRACE_GRID))
    throw Error(Fault::kBadRequest,
                "the request's region or stream is of no known kind; see terrace.h");
  Request request{
      .quality = MaxError{{asked.max_error}}, .via = static_cast<Via>(asked.via), .direct = true};
  if (asked.max_error < 0) request.quality = AutoQuality{};
  if (asked.max_bytes > 0) request.quality = MaxBytes{asked.max_bytes};
  if (asked.has_level != 0) request.level = asked.level;
  if (asked.region == TERRACE_BOX)
    request.place = DegreeBox{asked.box[0], asked.box[1], asked.box[2], asked.box[3]};
  if (asked.region == TERRACE_WINDOW) {
    const auto dataset = client.facts(stop);
    const int level = request.level.value_or(0);
    const terrace_window box =
        window_from(dataset->extent,
                    samples_around(window_in(extent_on(*dataset, level), asked.window), level, 0));
    request.place = SampleBox{box.column, box.row, box.width, box.height};
  }
  return request;
}

}  // namespace terrace::inline c_api
