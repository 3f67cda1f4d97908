#pragma once

// What --stats writes; docs/viewer.md lists the fields.

#include <string>
#include <vector>

#include "terrace/scene/scene.hpp"

namespace terrace::inline viewer {

struct Moment {
  double seconds = 0;
  double phase = 1;
  std::size_t triangles = 0;
  std::uint64_t bytes = 0;
  bool connected = false;
  SceneFigures figures;
};

class RunRecord {
 public:
  // Samples are at least `interval` seconds apart.
  explicit RunRecord(double interval) : interval_(interval) {}

  void add_update(double seconds, double processor_seconds) {
    updates_.push_back(seconds);
    update_work_.push_back(processor_seconds);
  }
  void add_meshing(double seconds) { meshings_.push_back(seconds); }
  void add_picture(const Moment& moment, double draw_seconds);
  [[nodiscard]] std::string to_json() const;

 private:
  struct Sample {
    Moment moment;
    std::uint64_t resident_bytes = 0;
  };

  double interval_;
  std::vector<double> updates_;
  std::vector<double> update_work_;
  std::vector<double> meshings_;
  std::vector<double> draws_;
  std::vector<Sample> samples_;
  Moment last_;
};

}  // namespace terrace::inline viewer
