#include "service.hpp"

#include <spdlog/spdlog.h>

#include "terrace/api/tokens.hpp"

namespace terrace::inline api {

void Service::post(Queue queue, const std::string& client, Task task) {
  if (queue == Queue::kWriter) {
    writer.post(client, std::move(task));
    return;
  }
  workers.post((queue == Queue::kLong ? "long " : "short ") + client, std::move(task));
}

PastRevision Service::open_revision(Snapshot& snapshot, const DatasetInfo& present,
                                    std::uint64_t revision) {
  const auto end_at_a_stop = [this](double /*share*/) {
    if (stopping) throw Error(Fault::kUnavailable, "the server is stopping; ask again");
  };
  return past.open(snapshot, present, revision, {.threads = threads, .progress = end_at_a_stop});
}

void Service::record(const ServedRequest& served) {
  metrics.count(served);
  log.write(served);
}

Error store_outage() {
  return {Fault::kUnavailable, "the server's store is busy or out of reach; try again later"};
}

Error explain(const std::exception& exception) {
  const auto* error = dynamic_cast<const Error*>(&exception);
  if (dynamic_cast<const StoreBusy*>(error) != nullptr ||
      dynamic_cast<const Overload*>(error) != nullptr)
    return *error;
  const Fault fault = error != nullptr ? error->fault() : Fault::kInternal;
  if (fault == Fault::kInternal || fault == Fault::kDamaged || fault == Fault::kUnavailable) {
    spdlog::error("{}", printable(without_secrets(exception.what())));
  }
  // These can name the server's files.
  if (fault == Fault::kInternal) return {fault, "the server failed; its log has the cause"};
  if (fault == Fault::kUnavailable) return store_outage();
  if (fault == Fault::kDamaged)
    return {fault, "the server's store is damaged here; its log has the cause"};
  return *error;
}

}  // namespace terrace::inline api
