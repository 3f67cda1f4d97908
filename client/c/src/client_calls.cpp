#include <algorithm>
#include <cmath>

#include "handles.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/history_text.hpp"
#include "terrace/field/field.hpp"

namespace terrace::inline c_api {
namespace {

void set_option(ClientOptions& options, std::string_view setting) {
  const std::size_t equals = std::min(setting.find('='), setting.size());
  const std::string_view name = setting.substr(0, equals);
  const std::string value(setting.substr(std::min(equals + 1, setting.size())));
  const auto seconds = [&] { return std::chrono::seconds(parse_whole(value, 1, INT32_MAX)); };
  if (name == "token") {
    options.token = value;
  } else if (name == "cache") {
    options.cache_folder =
        value == "default" ? default_cache_folder() : std::filesystem::path(value);
    options.cache_when_unreachable = !value.empty();
  } else if (name == "offline") {
    options.offline = parse_whole(value, 0, 1) == 1;
  } else if (name == "revision") {
    options.revision = parse_revision(value);
  } else if (name == "ca_file") {
    options.ca_file = value;
  } else if (name == "proxy") {
    options.proxy = value;
  } else if (name == "stall") {
    options.stall = seconds();
  } else if (name == "patience") {
    options.patience = seconds();
  } else if (name == "threads") {
    options.executor = on_threads(whole_within(1, limits::kMaxThreads)(value));
  } else {
    throw Error(
        Fault::kBadRequest,
        "there is no option " + in_quotes(name) +
            "; use token, cache, offline, revision, ca_file, proxy, stall, patience or threads");
  }
}

}  // namespace
}  // namespace terrace::inline c_api

using namespace terrace;

terrace_status terrace_open(const char* source, const char* const* options,
                            terrace_client** client) {
  return guarded([&] {
    terrace_client*& made = given(client);
    ClientOptions chosen = with_projections();
    for (; options != nullptr && *options != nullptr; ++options) set_option(chosen, *options);
    made = new terrace_client(&given(source), std::move(chosen));
  });
}

void terrace_close(terrace_client* client) {
  delete client;
}

terrace_status terrace_info(terrace_client* client, terrace_cancel* cancel, char** json) {
  return guarded([&] {
    char*& text = given(json);
    text = released_text(to_line(dataset_json(given(client).fresh_facts(stop_of(cancel)))));
  });
}

terrace_status terrace_log(terrace_client* client, size_t count, terrace_cancel* cancel,
                           char** json) {
  return guarded([&] {
    char*& text = given(json);
    const std::stop_token stop = stop_of(cancel);
    const auto dataset = given(client).facts(stop);
    text = released_text(
        to_line(log_json(terrace_client::Turn(*client, stop)->log(count, stop), *dataset)));
  });
}

terrace_status terrace_notices(terrace_client* client, char** lines) {
  return guarded([&] {
    char*& text = given(lines);
    text = released_text(given(client).take_notices());
  });
}

uint64_t terrace_bytes_received(const terrace_client* client) {
  return client != nullptr ? client->bytes_received() : 0;
}

terrace_status terrace_dataset_grid(terrace_client* client, int32_t level, terrace_cancel* cancel,
                                    terrace_grid* grid, char** crs) {
  return guarded([&] {
    const auto dataset = given(client).facts(stop_of(cancel));
    const Window extent = extent_on(*dataset, level);
    describe_grid(seen_from(*dataset, level), level, extent, grid, crs);
  });
}

terrace_status terrace_fetch(terrace_client* client, const terrace_request* request,
                             terrace_cancel* cancel, terrace_terrain** terrain) {
  return guarded([&] {
    terrace_terrain*& made = given(terrain);
    const std::stop_token stop = stop_of(cancel);
    const Request asked = request_of(given(client), sized(request), stop);
    const terrace_client::Turn turn(*client, stop);
    Terrain fetched = turn->fetch(asked, {.stop = stop, .allow_gaps = request->allow_gaps != 0});
    const bool raster = asked.via == Via::kGrid || fetched.is_from_heights();
    if (raster && !asked.level && fetched.finer_levels() > 0) {
      turn->options().on_notice(
          "part of the region has a finer inset, which these heights and their errors leave out; "
          "for it, ask for a smaller box or a lower level");
    }
    made = new terrace_terrain{std::move(fetched)};
  });
}

terrace_status terrace_sight_line(terrace_client* client, terrace_sight* sight,
                                  terrace_cancel* cancel) {
  return guarded([&] {
    terrace_sight& asked = sized(sight);
    SightOptions options{{asked.masts[0]}, {asked.masts[1]}};
    if (asked.k_factor != 0) options.k_factor = asked.k_factor;
    if (asked.megahertz != 0) options.megahertz = asked.megahertz;
    const std::stop_token stop = stop_of(cancel);
    const SightLine line =
        find_sight_line(*terrace_client::Turn(given(client), stop), place_at(asked.ends),
                        place_at(asked.ends + 2), options, {}, {stop});
    const std::array found{line.ray, line.fresnel.value_or(line.ray)};
    for (std::size_t i = 0; i < found.size(); ++i) {
      const Height least = found[i].least.value_or(Clearance{{{NAN}, {NAN}}}).height;
      asked.verdicts[i] = static_cast<int>(found[i].sight);
      asked.clearances[i] = least.value.value;
      asked.errors[i] = least.error.value;
    }
    asked.length = line.length.value;
  });
}
