#include "metrics.hpp"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <array>

#include "service.hpp"
#include "terrace/core/resident_memory.hpp"

namespace terrace::inline api {
namespace {

constexpr std::array kRouteNames{"health",   "catalogue", "tile",    "web_tile",
                                 "region",   "heights",   "upgrade", "other",
                                 "describe", "query",     "edit"};
constexpr std::array kLimitNames{"connections", "memory", "size", "requests", "time", "eviction"};
constexpr std::array kStatusClasses{"2xx", "3xx", "4xx", "5xx"};

template <class Builder>
auto& add_family(prometheus::Registry& registry, Builder builder, const char* name,
                 const char* help) {
  return builder.Name(name).Help(help).Register(registry);
}

prometheus::Counter& add_counter(prometheus::Registry& registry, const char* name,
                                 const char* help) {
  return add_family(registry, prometheus::BuildCounter(), name, help).Add({});
}

prometheus::Gauge& add_gauge(prometheus::Registry& registry, const char* name, const char* help) {
  return add_family(registry, prometheus::BuildGauge(), name, help).Add({});
}

void add_present_state(prometheus::Registry& registry, Service& service) {
  const auto gauge = [&](const char* name, const char* help, std::size_t value) {
    add_gauge(registry, name, help).Set(static_cast<double>(value));
  };
  gauge("terrace_connections", "Open connections", service.admission.connections());
  gauge("terrace_bytes_in_flight", "Memory held for connections, past their allowance",
        service.admission.bytes_held());
  gauge("terrace_waiting_requests", "Requests that wait for a thread, or for a commit",
        service.workers.waiting() + service.writer.waiting() + service.edits.waiting());
  gauge("process_resident_memory_bytes", "Resident memory", resident_bytes());
  add_counter(registry, "terrace_derived_total", "Values made for the derived cache")
      .Increment(static_cast<double>(service.cache.made() + service.made.count()));
  const auto outline = service.revisions.poke();
  gauge("terrace_store_up", "Whether the store can be read", outline ? 1 : 0);
  if (!outline) return;
  auto& revisions = add_family(registry, prometheus::BuildGauge(), "terrace_dataset_revision",
                               "The latest revision");
  for (const auto& [name, head] : outline->datasets) {
    revisions.Add({{"dataset", name}}).Set(static_cast<double>(head.revision));
  }
}

}  // namespace

const char* name_of(RequestKind route) {
  return kRouteNames[static_cast<int>(route)];
}

// Every series is made at the start, so that counting looks nothing up.
struct Metrics::Series {
  struct OfRoute {
    std::array<prometheus::Counter*, kStatusClasses.size()> requests;
    prometheus::Counter* bytes;
    prometheus::Histogram* seconds;
  };

  prometheus::Registry registry;
  std::array<OfRoute, kRouteNames.size()> routes{};
  std::array<prometheus::Counter*, kLimitNames.size()> limits{};
  prometheus::Counter& cache_hits =
      add_counter(registry, "terrace_response_cache_hits_total", "Responses sent from memory");
  prometheus::Gauge& subscriptions =
      add_gauge(registry, "terrace_subscriptions", "Open subscriptions");
};

Metrics::Metrics() : series_(std::make_unique<Series>()) {
  prometheus::Registry& registry = series_->registry;
  const auto counters = [&](const char* name, const char* help) -> auto& {
    return add_family(registry, prometheus::BuildCounter(), name, help);
  };
  auto& requests = counters("terrace_requests_total", "Requests answered or abandoned");
  auto& bytes = counters("terrace_sent_bytes_total", "Bytes of bodies and messages sent");
  auto& limits = counters("terrace_limit_hits_total", "Refusals and disconnections, by limit");
  auto& seconds = add_family(registry, prometheus::BuildHistogram(), "terrace_request_seconds",
                             "Time from a request to the last byte of its answer");
  const prometheus::Histogram::BucketBoundaries buckets{0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60};
  for (std::size_t i = 0; i < kRouteNames.size(); ++i) {
    Series::OfRoute& route = series_->routes[i];
    for (std::size_t k = 0; k < kStatusClasses.size(); ++k) {
      route.requests[k] = &requests.Add({{"route", kRouteNames[i]}, {"status", kStatusClasses[k]}});
    }
    route.bytes = &bytes.Add({{"route", kRouteNames[i]}});
    route.seconds = &seconds.Add({{"route", kRouteNames[i]}}, buckets);
  }
  for (std::size_t i = 0; i < kLimitNames.size(); ++i) {
    series_->limits[i] = &limits.Add({{"limit", kLimitNames[i]}});
  }
}

Metrics::~Metrics() = default;

void Metrics::count(const ServedRequest& served) {
  const Series::OfRoute& route = series_->routes[static_cast<int>(served.route)];
  route.requests[std::clamp(served.status / 100, 2, 5) - 2]->Increment();
  route.bytes->Increment(static_cast<double>(served.bytes));
  route.seconds->Observe(served.seconds);
  if (served.status == 413 || served.status == 431) count(Limit::kSize);
}

void Metrics::count(Limit limit) {
  series_->limits[static_cast<int>(limit)]->Increment();
}

void Metrics::count_cache_hit() {
  series_->cache_hits.Increment();
}

void Metrics::add_subscriptions(int change) {
  series_->subscriptions.Increment(change);
}

std::string Metrics::text(Service& service) {
  prometheus::Registry present;
  add_present_state(present, service);
  const prometheus::TextSerializer serializer;
  return serializer.Serialize(series_->registry.Collect()) +
         serializer.Serialize(present.Collect());
}

}  // namespace terrace::inline api
