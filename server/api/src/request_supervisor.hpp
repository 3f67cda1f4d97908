#pragma once

#include <atomic>
#include <mutex>

#include "service.hpp"
#include "terrace/query/supervisor.hpp"

namespace terrace::inline api {

// Stops a request's work once its client has gone or the server stops, and counts its memory
// against the client's share for as long as this lives. The arguments must outlive it.
class RequestSupervisor : public Supervisor {
 public:
  RequestSupervisor(Service& service, const std::shared_ptr<ConnectionSlot>& slot,
                    const std::string& client, const std::atomic<bool>& abandoned) {
    cancelled = [&] { return abandoned || service.stopping; };
    hold = [&](std::size_t bytes) {
      const std::lock_guard lock(mutex_);
      if (!service.admission.enlarge(reservation_, slot, client, bytes)) throw Overload();
    };
  }

 private:
  std::mutex mutex_;
  MemoryReservation reservation_;
};

}  // namespace terrace::inline api
