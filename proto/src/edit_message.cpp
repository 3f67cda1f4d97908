#include <cmath>

#include "terrace/proto/messages.hpp"

namespace terrace {

std::uint64_t upload_key(ByteView bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const std::uint8_t byte : bytes) hash = (hash ^ byte) * 0x100000001b3;
  return hash;
}

void check_upload_size(std::uint64_t bytes) {
  if (bytes <= limits::kMaxUploadBytes) return;
  throw Error(Fault::kTooLarge, "the coded edit is over " +
                                    std::to_string(limits::kMaxUploadBytes >> 20) +
                                    " MiB; split it, or allow it some error");
}

v1::Edit terms_of(const Edit& edit, const std::string& dataset) {
  v1::Edit message;
  message.set_dataset(dataset);
  message.set_id(edit.id);
  message.set_level(edit.level);
  message.set_message(edit.message);
  message.set_name(edit.name);
  message.set_relative(edit.relative);
  if (edit.if_revision) message.set_if_revision(*edit.if_revision);
  if (edit.if_identity) message.set_if_identity(*edit.if_identity);
  *message.mutable_window() = to_message(edit.window);
  message.set_step_exponent(edit.precision.exponent());
  return message;
}

v1::Edit to_message(const Edit& edit, const std::string& dataset) {
  check_edit_window(edit.window);
  check_edit(edit);
  v1::Edit message = terms_of(edit, dataset);
  auto& void_runs = *message.mutable_void_runs();
  if (std::ranges::count(edit.voids, true) > 0) {
    void_runs.Add(0);
    for (const bool is_void : edit.voids) {
      if (is_void == (void_runs.size() % 2 == 1)) void_runs.Add(0);
      ++void_runs[void_runs.size() - 1];
    }
  }
  Rounding round(edit.precision);
  auto& runs = *message.mutable_runs();
  runs.Add(0);
  std::int32_t before = 0;
  for (std::size_t i = 0; i < edit.metres.size(); ++i) {
    const double height = !edit.voids.empty() && edit.voids[i] ? NAN : edit.metres[i];
    const bool setting = runs.size() % 2 == 0;
    if (setting == std::isnan(height)) runs.Add(0);
    ++runs[runs.size() - 1];
    if (std::isnan(height)) continue;
    const std::int32_t steps = round({height}) / edit.precision.ticks();
    message.add_rises(steps - before);
    before = steps;
  }
  message.set_loss_ticks(round.loss());
  return message;
}

Edit from_message(const v1::Edit& message) {
  Edit edit{.window = from_message(message.window()),
            .precision = Step::from_exponent(static_cast<int>(message.step_exponent())),
            .id = message.id(),
            .level = message.level(),
            .relative = message.relative()};
  if (message.has_if_revision()) edit.if_revision = message.if_revision();
  if (message.has_if_identity()) edit.if_identity = message.if_identity();
  const auto require = [](bool sound, const std::string& what) {
    if (!sound) throw Error(Fault::kBadRequest, "the edit's " + what + "; see terrace.proto");
  };
  require(edit.level >= -limits::kMaxLevel && edit.level <= limits::kMaxLevel,
          "level is out of range");
  require(edit.id.size() <= limits::kMaxEditIdBytes,
          "id is over " + std::to_string(limits::kMaxEditIdBytes) + " bytes");
  require(std::max(message.message().size(), message.name().size()) <= limits::kMaxDescriptionBytes,
          "message or name is over " + std::to_string(limits::kMaxDescriptionBytes) + " bytes");
  edit.message = message.message();
  edit.name = message.name();
  if (message.has_upload()) return edit;

  check_edit_window(edit.window);
  require(message.loss_ticks() <= static_cast<std::uint32_t>(edit.precision.ticks()),
          "loss is over its step");
  std::array<std::int64_t, 2> counts{};
  for (int i = 0; i < message.runs_size(); ++i) counts[i % 2] += message.runs(i);
  require(counts[0] + counts[1] == edit.window.area() && counts[1] == message.rises_size(),
          "runs do not match its window and heights");
  for (int i = 0; i < message.void_runs_size(); ++i) {
    require(std::ssize(edit.voids) + message.void_runs(i) <= edit.window.area(),
            "voids pass its window");
    edit.voids.insert(edit.voids.end(), message.void_runs(i), i % 2 == 1);
  }
  require(counts[1] > 0 || std::ranges::count(edit.voids, true) > 0, "samples are all void");

  auto rise = message.rises().begin();
  double steps = 0;
  for (int i = 0; i < message.runs_size(); ++i) {
    for (std::uint32_t left = message.runs(i); left > 0; --left) {
      if (i % 2 == 1) steps += *rise++;
      edit.metres.push_back(i % 2 == 1 ? to_metres(steps * edit.precision.ticks()).value : NAN);
    }
  }
  return edit;
}

}  // namespace terrace
