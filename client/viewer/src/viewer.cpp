#include "viewer.hpp"

#include <GLFW/glfw3.h>

#include <iomanip>
#include <iostream>
#include <sstream>
#include <thread>
#include <utility>

#include "controls.hpp"
#include "curve_overlay.hpp"
#include "display.hpp"
#include "mark_overlay.hpp"
#include "packed_area.hpp"
#include "readout.hpp"
#include "scale_and_north.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/scene/flight.hpp"
#include "terrace/scene/thread_clock.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/sdk/storage.hpp"
#include "terrace/tracks/track_file.hpp"
#include "terrain_renderer.hpp"
#include "text_overlay.hpp"

namespace terrace::inline viewer {
namespace {

// The track's lines, end to end.
std::vector<LonLat> read_flight_track(const std::filesystem::path& path) {
  std::vector<LonLat> points;
  for (const auto& line : read_track(path, print_note))
    points.insert(points.end(), line.begin(), line.end());
  if (points.size() >= 2) return points;
  throw Error(Fault::kBadRequest,
              in_quotes(path.string()) + " has one point; give a track to fly along");
}

constexpr double kRecordedFrameSeconds = 1.0 / 30;

// A refusal comes with its remedy, but a lost link has only its cause.
Error feed_failure(const Error& failure, const std::string& url) {
  const std::string problem = failure.what();
  if (problem.find("; ") != std::string::npos) return failure;
  return {Fault::kUnavailable, "cannot reach " + url + " (" + problem +
                                   "); check the address and the server, or use --offline"};
}

// What outlasts a dataset that is replaced while it is being viewed.
struct Stage {
  const ViewerOptions& options;
  std::stop_token stop;
  std::vector<LonLat> track;
  TrackFile marks;
  Display display{options.size, options.screenshot.empty()};
  Canvas canvas{!options.no_antialias};
  TextOverlay text{display.text_scale()};
  StrokeRenderer strokes;
  RunRecord record{options.frames.empty() ? 0.25 : 0};
  int frames_written = 0;
  std::optional<DatasetInfo> packed;
};

class Viewing {
 public:
  Viewing(Stage& stage, TileFeed& feed, const DatasetInfo& dataset)
      : stage_(stage),
        options_(stage.options),
        feed_(feed),
        dataset_(dataset),
        world_(dataset),
        geography_(world_, dataset),
        marks_(geography_, stage.marks),
        scene_(world_, dataset, options_.scene),
        renderer_(world_, options_.background),
        navigator_(world_, options_.size),
        view_(options_.view),
        look_(options_.look),
        controls_(stage.display.window(), navigator_, view_, look_) {
    if (dataset.extent.width() < 2 || dataset.extent.height() < 2) {
      throw Error(Fault::kBadRequest,
                  "the dataset is one sample wide, so it has no surface; use 'terrace get'");
    }
    look_.sea |= world_.globe() && !options_.no_sea;
    look_.overlay |= options_.screenshot.empty() && options_.frames.empty();
    if (options_.camera) {
      geography_.place(navigator_, *options_.camera, view_.exaggeration);
      navigator_.set_map(options_.map);
    } else {
      navigator_.set_map(options_.map);
      frame_marks();
    }
    if (!stage.track.empty())
      flight_.emplace(world_, geography_.on_grid(stage.track), options_.fly_height);
  }

  // Returns the dataset that took this one's place, if one did.
  std::optional<DatasetInfo> run() {
    glfwSetWindowTitle(window(), (dataset_.name + " - Terrace").c_str());
    for (bool drew = true; glfwWindowShouldClose(window()) == GLFW_FALSE;) {
      if (stage_.stop.stop_requested()) break;
      steer(drew);
      if (auto successor = update_scene()) return successor;
      if (look_.sketch) update_sketch();
      drew = changed_ && (on_screen() || !options_.frames.empty() || (flight_ && flight_start_));
      if (drew) draw();
      if (finished()) {
        write_screenshot();
        return std::nullopt;
      }
    }
    if (!on_screen())
      throw Error(Fault::kCancelled, "stopped before the scene had settled; run it again");
    return std::nullopt;
  }

 private:
  [[nodiscard]] GLFWwindow* window() const { return stage_.display.window(); }
  [[nodiscard]] bool spent() const { return failure_ && failure_->reason() == Reason::kBytesSpent; }
  [[nodiscard]] bool on_screen() const { return options_.screenshot.empty(); }
  void frame() {
    navigator_.frame(stage_.packed.value_or(dataset_), view_.exaggeration,
                     stage_.packed.has_value());
  }

  void frame_marks() {
    constexpr std::int64_t kLeastRim = 16;
    const Window marked = marks_.bounds();
    DatasetInfo part = stage_.packed.value_or(dataset_);
    part.extent = widened(marked, kLeastRim + std::max(marked.width(), marked.height()) / 8)
                      .clipped(part.extent);
    if (part.extent.width() > 1 && part.extent.height() > 1)
      return navigator_.frame(part, view_.exaggeration, true);
    if (!marked.empty())
      print_note("the track lies outside the terrain; check that it has longitude first");
    frame();
  }

  [[nodiscard]] double flown() const {
    return flight_start_ ? std::min(1.0, (clock_ - *flight_start_) / options_.fly_seconds) : 0;
  }

  void steer(bool drew) {
    // A recording's clock stands still while there is nothing to record.
    const bool changing = drew || phase_ < 1 || flight_start_ || controls_.moving();
    const double recorded = changing ? kRecordedFrameSeconds : 0;
    const double step = options_.frames.empty() ? glfwGetTime() - clock_ : recorded;
    clock_ += step;
    if (drew) frame_seconds_ += (step - frame_seconds_) / 8;
    if (on_screen()) navigator_.set_size(glm::max(stage_.display.size(), 1));

    const SceneView before = view_;
    const Look look_before = look_;
    const Controls::Requests requests = controls_.update(step, drew            ? 0
                                                               : scene_.idle() ? 0.03
                                                                               : 0.004);
    if (requests.frame) frame();
    if (requests.print_camera)
      std::cout << geography_.camera_text(navigator_, view_.exaggeration) << '\n' << std::flush;
    if (const auto measured =
            requests.click ? marks_.click(navigator_.pick(*requests.click)) : std::nullopt)
      std::cout << *measured << '\n' << std::flush;
    if (flight_) {
      flight_->steer(navigator_, ground_.get(),
                     to_metres(dataset_.highest).value * view_.exaggeration, flown());
    }
    view_.camera = navigator_.camera();
    const auto cursor = on_screen() && look_.overlay ? controls_.cursor() : std::nullopt;
    changed_ = requests.redraw || requests.click || view_ != before || look_ != look_before ||
               std::exchange(cursor_, cursor) != cursor;
  }

  std::optional<DatasetInfo> update_scene() {
    // Reading the thread's clock enters the kernel, so it is kept outside the timed part.
    const double worked = thread_seconds();
    const double started = glfwGetTime();
    FeedNews news = feed_.poll();
    if (news.dataset && news.dataset->identity != dataset_.identity) return news.dataset;
    if (news.dataset) dataset_ = *news.dataset;
    if (news.problem.empty() || news.bytes != moment_.bytes) healthy_at_ = started;
    failure_ = news.failure;
    moment_.bytes = news.bytes;
    moment_.connected = news.connected;
    SceneUpdate update = scene_.update(view_, std::move(news), clock_);
    if (update.wishes) feed_.want(std::move(*update.wishes));
    // Turns of the loop that only wait would flatter the percentiles.
    if (!options_.stats.empty() && (changed_ || update.meshing_seconds || update.frame)) {
      const double took = glfwGetTime() - started;
      stage_.record.add_update(took, thread_seconds() - worked);
      if (update.meshing_seconds) stage_.record.add_meshing(*update.meshing_seconds);
    }

    changed_ |= std::exchange(phase_, update.phase) != update.phase;
    if (update.frame) {
      navigator_.set_ground(ground_ = update.frame->ground);
      if (update.frame->exaggerations.y > update.frame->exaggerations.x)
        navigator_.keep_above_ground();
      renderer_.take(std::move(*update.frame));
      changed_ = true;
    }
    const std::string link = options_.client.offline ? "offline"
                             : spent()               ? "closed by --max-bytes"
                             : failure_              ? "down: " + failure_->cause()
                             : !moment_.connected    ? "connecting"
                             : scene_.settled()      ? "up to date"
                                                     : "streaming";
    changed_ |= std::exchange(link_, link) != link && look_.overlay;
    return std::nullopt;
  }

  void update_sketch() {
    try {
      changed_ |= curves_.follow(dataset_.revision);
    } catch (const Error& error) {
      if (!on_screen()) throw;
      std::cerr << "no sketch: " << error.what() << '\n';
    }
  }

  bool finished() {
    const std::chrono::duration<double> down_for(glfwGetTime() - healthy_at_);
    const bool stuck = scene_.idle() && down_for > options_.client.patience;
    const bool still = scene_.settled() || stuck;
    if (still && !renderer_.has_terrain() && (options_.client.offline || flight_ || !on_screen())) {
      if (failure_) throw feed_failure(failure_.value(), options_.url);
      throw Error(Fault::kNotFound,
                  stage_.packed
                      ? "the pack holds none of this view; leave out --camera to see what it has"
                      : "the cache holds none of this view; open it once while connected");
    }
    const bool cut_off = scene_.idle() && failure_ && renderer_.has_terrain();
    if (flight_ && !flight_start_ && (still || cut_off)) flight_start_ = clock_;
    if (flight_ && flown() < 1) return false;
    if (on_screen()) return flight_.has_value();
    if (stuck && !scene_.settled()) throw feed_failure(failure_.value(), options_.url);
    return still && !curves_.waiting();
  }

  void draw() {
    const double started = glfwGetTime();
    const glm::ivec2 size = view_.camera.size;
    stage_.canvas.begin(size);
    moment_.seconds = clock_;
    moment_.phase = phase_;
    moment_.figures = scene_.figures();
    moment_.triangles = renderer_.draw(view_.camera, phase_, look_);
    if (look_.sketch) curves_.draw(view_.camera, ground_, stage_.strokes);
    marks_.draw(view_.camera, ground_, stage_.strokes, stage_.text);
    if (look_.overlay) draw_overlay(size);
    if (look_.help) stage_.text.draw(Controls::help(), {1, 0}, size);
    if (on_screen()) {
      stage_.canvas.copy_to_window();
      glfwSwapBuffers(window());
    } else {
      glFinish();
    }
    if (!renderer_.has_terrain()) return;
    if (!options_.stats.empty()) stage_.record.add_picture(moment_, glfwGetTime() - started);
    if (options_.frames.empty()) return;
    std::ostringstream name;
    name << std::setw(5) << std::setfill('0') << stage_.frames_written++ << ".png";
    replace_file(options_.frames / name.str(), stage_.canvas.to_png());
  }

  void draw_overlay(glm::ivec2 size) {
    const std::vector<std::string> lines =
        status_lines({dataset_.name, dataset_.revision, link_, moment_, view_.exaggeration,
                      look_.contours ? renderer_.contour_interval(view_.camera) : 0,
                      on_screen() ? frame_seconds_ : 0});
    stage_.text.draw(lines, {0, 0}, size);
    draw_scale_and_north(navigator_, geography_, stage_.strokes, stage_.text);
    if (!stage_.text.has_font()) {
      std::string title;
      for (const std::string& line : lines) title += printable(line) + " | ";
      glfwSetWindowTitle(window(), (title + "install a font to see the keys").c_str());
    }
    if (const auto point = cursor_ ? navigator_.pick(*cursor_) : std::nullopt) {
      stage_.text.draw({geography_.point_text(*point)}, {0, 1}, size);
    }
  }

  void write_screenshot() {
    if (on_screen()) return;
    draw();
    replace_file(options_.screenshot, stage_.canvas.to_png());
    std::cout << printable(options_.screenshot.string()) << ": " << moment_.triangles
              << " triangles, error at most "
              << fixed(std::ceil(moment_.figures.error_pixels * 100) / 100, 2) << " px, "
              << bytes_text(moment_.bytes) << " received\n";
  }

  Stage& stage_;
  const ViewerOptions& options_;
  TileFeed& feed_;
  DatasetInfo dataset_;
  World world_;
  Geography geography_;
  MarkOverlay marks_;
  Scene scene_;
  TerrainRenderer renderer_;
  CurveOverlay curves_{options_};
  Navigator navigator_;
  SceneView view_;
  Look look_;
  Controls controls_;
  std::shared_ptr<const SceneGround> ground_;
  std::optional<Flight> flight_;
  std::optional<double> flight_start_;
  std::optional<glm::dvec2> cursor_;
  Moment moment_;
  std::string link_;
  std::optional<Error> failure_;
  double clock_ = glfwGetTime();
  double healthy_at_ = clock_;
  double frame_seconds_ = 0;
  double phase_ = 1;
  bool changed_ = true;
};

// With the link down it starts from the cache, so only a dataset that is new needs the server.
DatasetInfo await_dataset(TileFeed& feed, const ViewerOptions& options,
                          const std::stop_token& stop) {
  for (; !stop.stop_requested(); std::this_thread::sleep_for(std::chrono::milliseconds(5))) {
    const FeedNews news = feed.poll();
    if (news.dataset) return *news.dataset;
    if (news.failure) throw feed_failure(*news.failure, options.url);
    if (options.client.offline) {
      throw Error(Fault::kNotFound,
                  "the cache does not hold this dataset; open it once while connected");
    }
  }
  throw Error(Fault::kCancelled, "stopped before the server answered; check the URL and the link");
}

}  // namespace

void run_viewer(ViewerOptions options) {
  options.client.offline |= is_pack(options.url);
  if (!options.screenshot.empty() && options.frames.empty() && options.track.empty()) {
    options.scene.morph_seconds = 0;
  }
  for (const auto& path : {options.screenshot, options.stats}) {
    if (!path.empty()) check_writable(path);
  }
  Stage stage{options, stop_on_signal(),
              options.track.empty() ? std::vector<LonLat>() : read_flight_track(options.track),
              options.marks.empty() ? TrackFile() : read_track_file(options.marks, print_note)};
  if (!options.frames.empty()) {
    std::error_code left_to_the_check;
    std::filesystem::create_directories(options.frames, left_to_the_check);
    check_writable(options.frames / "00000.png");
  }
  Client client(options.url, options.client);
  if (is_pack(options.url)) stage.packed = packed_area(client);
  for (std::optional<DatasetInfo> successor; true;) {
    TileFeed feed = client.feed(options.max_bytes);
    const DatasetInfo dataset = successor ? *successor : await_dataset(feed, options, stage.stop);
    successor = Viewing(stage, feed, dataset).run();
    options.max_bytes -= std::min(options.max_bytes, feed.poll().bytes);
    if (!successor) break;
  }
  if (!options.stats.empty()) replace_file(options.stats, as_bytes(stage.record.to_json()));
}

}  // namespace terrace::inline viewer
