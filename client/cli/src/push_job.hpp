// A raster on its way to a server, from `push` or from the outbox.
#pragma once

#include <filesystem>
#include <stop_token>
#include <string>

#include "terrace/core/edit.hpp"
#include "terrace/rasters/mosaic.hpp"
#include "terrace/sdk/client_options.hpp"

namespace terrace::inline client_cli {

struct PushJob {
  std::string url;
  std::filesystem::path file;
  SourceOptions source;
  Edit edit;  // only its terms, and no samples
  bool voids = false;
};

// On the grid of the `target`, or without one on the file's own.
Mosaic open_raster(const PushJob& job, const std::optional<DatasetInfo>& target);
Edit read_edit(const PushJob& job, const Mosaic& mosaic);

struct Sending {
  ClientOptions client;
  bool dry_run = false;
  bool json = false;
};

// Prints the result.
void send_job(const PushJob& job, const Sending& sending, const std::stop_token& stop);

}  // namespace terrace::inline client_cli
