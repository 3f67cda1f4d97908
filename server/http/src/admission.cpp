#include "terrace/http/admission.hpp"

#include <utility>

namespace terrace::inline http {
namespace {

std::size_t tally_of(const std::map<std::string, std::size_t>& tally, const std::string& name) {
  const auto found = tally.find(name);
  return found == tally.end() ? 0 : found->second;
}

void take_off(std::map<std::string, std::size_t>& tally, const std::string& name,
              std::size_t amount) {
  tally[name] -= amount;
  if (tally[name] == 0) tally.erase(name);
}

}  // namespace

ConnectionSlot::~ConnectionSlot() {
  const std::lock_guard lock(admission_.mutex_);
  admission_.slots_.erase(place_);
  take_off(admission_.slots_by_address_, address_, 1);
  --admission_.connections_;
}

MemoryReservation& MemoryReservation::operator=(MemoryReservation&& other) noexcept {
  std::swap(slot_, other.slot_);
  std::swap(bytes_, other.bytes_);
  std::swap(client_, other.client_);
  return *this;
}

MemoryReservation::~MemoryReservation() {
  if (!slot_) return;
  slot_->held_ -= bytes_;
  if (!client_) return;
  Admission& admission = slot_->admission_;
  const std::lock_guard lock(admission.mutex_);
  take_off(admission.held_by_client_, *client_, bytes_);
  admission.held_ -= bytes_;
}

template <class Eligible>
const ConnectionSlot* Admission::evict(Eligible eligible) {
  ConnectionSlot* worst = nullptr;
  Clock::time_point longest = Clock::now() - limits::kEvictionGrace;
  for (ConnectionSlot* slot : slots_) {
    const Clock::time_point since = slot->waiting_since;
    if (since >= longest || slot->evicted || !eligible(*slot)) continue;
    worst = slot;
    longest = since;
  }
  if (worst == nullptr) return nullptr;
  worst->evicted = true;
  count(Limit::kEviction);
  return worst;
}

std::shared_ptr<ConnectionSlot> Admission::admit(const std::string& address) {
  const std::lock_guard lock(mutex_);
  // A proxy's connections are those of all its clients.
  const bool greedy = !options_.behind_proxy &&
                      2 * tally_of(slots_by_address_, address) >= options_.max_connections;
  if ((greedy || slots_.size() >= options_.max_connections) &&
      evict([&](const ConnectionSlot& other) { return !greedy || other.address_ == address; }) ==
          nullptr) {
    count(Limit::kConnections);
    return nullptr;
  }
  auto slot = std::make_shared<ConnectionSlot>(*this, address);
  slot->place_ = slots_.insert(slots_.end(), slot.get());
  ++slots_by_address_[address];
  ++connections_;
  return slot;
}

std::optional<MemoryReservation> Admission::reserve(const std::shared_ptr<ConnectionSlot>& slot,
                                                    const std::string& client, std::size_t bytes) {
  MemoryReservation reservation;
  if (slot->held_ + bytes > limits::kConnectionAllowanceBytes) {
    const std::lock_guard lock(mutex_);
    const bool greedy = 2 * tally_of(held_by_client_, client) >= options_.max_bytes_in_flight;
    if (greedy || held_ >= options_.max_bytes_in_flight) {
      // What the evicted hold is freed in a moment, so this much may be lent against it.
      std::size_t freed = 0;
      const auto eligible = [&](const ConnectionSlot& other) {
        return other.held_ > limits::kConnectionAllowanceBytes &&
               (!greedy || other.reserved_for_ == client);
      };
      while (freed < bytes) {
        const ConnectionSlot* evicted = evict(eligible);
        if (evicted == nullptr) {
          count(Limit::kMemory);
          return std::nullopt;
        }
        freed += evicted->held_;
      }
    }
    reservation.client_ = slot->reserved_for_ = client;
    held_by_client_[client] += bytes;
    held_ += bytes;
  }
  reservation.slot_ = slot;
  reservation.bytes_ = bytes;
  slot->held_ += bytes;
  return reservation;
}

bool Admission::enlarge(MemoryReservation& reservation, const std::shared_ptr<ConnectionSlot>& slot,
                        const std::string& client, std::size_t bytes) {
  if (bytes <= reservation.bytes_) return true;
  if (!reservation.client_) {
    reservation = MemoryReservation();
    std::optional<MemoryReservation> larger = reserve(slot, client, bytes);
    if (!larger) return false;
    reservation = *std::move(larger);
    return true;
  }
  const std::size_t more = bytes - std::exchange(reservation.bytes_, bytes);
  const std::lock_guard lock(mutex_);
  held_by_client_[client] += more;
  held_ += more;
  slot->held_ += more;
  return true;
}

Overload::Overload()
    : Error(Fault::kUnavailable, "the server has no room for more at present; try again shortly") {}

}  // namespace terrace::inline http
