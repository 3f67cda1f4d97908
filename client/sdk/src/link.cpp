#include "link.hpp"

#include <condition_variable>
#include <random>

namespace terrace {
namespace {

constexpr std::chrono::milliseconds kFirstPause{100};
constexpr std::chrono::milliseconds kLongestPause{10'000};
// For a server that has never answered, and may well be the wrong one.
constexpr int kFirstAttempts = 6;
constexpr std::chrono::seconds kFirstPatience{45};

}  // namespace

void throw_failure(const v1::Failure& failure) {
  const Error error = from_message(failure);
  if (error.fault() == Fault::kUnavailable) throw LinkLost(error.what());
  throw Error(error);
}

void Link::persist(const Persistence& persistence,
                   const std::function<void(ClientConnection&)>& attempt) {
  if (options_.offline)
    throw Error(Fault::kUnavailable, "this needs the server; leave out --offline");
  for (note_progress();; back_off(persistence.stop)) {
    try {
      if (!connection_)
        connection_ =
            std::make_unique<ClientConnection>(url_, options_, received_, persistence.stop);
      reached_ = true;
      attempt(*connection_);
      return;
    } catch (const LinkLost& loss) {
      connection_.reset();
      ++failures_;
      if (persistence.on_loss) persistence.on_loss(loss);
      if (hopeless(persistence.give_up, loss)) {
        throw GaveUp(
            "cannot reach the server at " + to_string(url_.address) + " (" + loss.what() + ")",
            (reached_ ? "what has arrived is kept, so ask again to carry on"
                      : "check the URL and that the server is running, or use --offline"));
      }
    } catch (...) {
      // The rest of an abandoned answer would only cost bytes.
      connection_.reset();
      throw;
    }
  }
}

void Link::note_progress() {
  failures_ = 0;
  progressed_ = Clock::now();
}

bool Link::hopeless(GiveUp give_up, const LinkLost& loss) const {
  if (give_up == GiveUp::kNever) return false;
  const auto waited = Clock::now() - progressed_;
  if (!reached_ && (loss.refused() || failures_ >= kFirstAttempts || waited >= kFirstPatience))
    return true;
  return (!reached_ || give_up == GiveUp::kWithoutProgress) && waited >= options_.patience;
}

void Link::back_off(const std::stop_token& stop) const {
  if (failures_ > 1) {
    // Jitter keeps the clients of a restarted server from all coming back at once.
    std::random_device random;
    const auto pause = std::min(kFirstPause * (1 << std::min(failures_ - 2, 16)), kLongestPause) *
                       std::uniform_real_distribution(0.5, 1.0)(random);
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, stop, pause, [] { return false; });
  }
  if (stop.stop_requested()) throw_cancelled();
}

v1::ServerMessage Link::call(const v1::ClientMessage& request) {
  std::optional<v1::ServerMessage> answer;
  persist({}, [&](ClientConnection& connection) {
    const std::uint32_t number = connection.send(request, {});
    do {
      answer = connection.receive({});
    } while (!answer || answer->request() != number);
    if (answer->has_failure()) throw_failure(answer->failure());
  });
  return std::move(answer).value_or(v1::ServerMessage());
}

}  // namespace terrace
