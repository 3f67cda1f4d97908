#include "link.hpp"

#include <random>
#include <utility>

namespace terrace {

std::string cause_of(const LinkLost& loss, const Address& server) {
  const bool answered = dynamic_cast<const ServerUnavailable*>(&loss) != nullptr;
  const std::string name = "the server at " + to_string(server);
  return (answered ? name + " cannot do this now" : "cannot reach " + name) + " (" + loss.what() +
         ")";
}

void Link::persist(const Persistence& persistence,
                   const std::function<void(ClientConnection&)>& attempt) {
  if (options_.offline) {
    throw Error(Fault::kUnavailable, Reason::kNeedsServer, "this needs the server", "go online");
  }
  bool asked = !persistence.can_do_without;
  for (note_progress();;) {
    try {
      if (!connection_)
        connection_ =
            std::make_unique<ClientConnection>(url_, options_, traffic_, persistence.stop);
      retries_.note_connected();
      gave_up_.reset();
      attempt(*connection_);
      return;
    } catch (const LinkLost& loss) {
      connection_.reset();
      if (persistence.on_loss) persistence.on_loss(loss);
      std::random_device random;
      const auto pause = retries_.pause_after(loss, persistence.give_up, session_time(),
                                              std::uniform_real_distribution()(random));
      if (!pause) give_up(loss);
      if (retries_.seems_dead(session_time()) && !std::exchange(asked, true) &&
          persistence.can_do_without())
        give_up(loss);
      sleep_for(*pause, persistence.stop);
      if (persistence.stop.stop_requested()) throw_cancelled();
    } catch (...) {
      // The rest of an abandoned answer would only cost bytes.
      connection_.reset();
      throw;
    }
  }
}

bool Link::just_failed() const {
  return gave_up_ && session_time() - *gave_up_ < options_.stall;
}

void Link::give_up(const LinkLost& loss) {
  gave_up_ = session_time();
  const std::string cause = cause_of(loss, url_.address);
  if (retries_.reached()) {
    throw Error(Fault::kUnavailable, Reason::kLinkLost, cause,
                "ask again, and whatever has arrived will not be sent twice");
  }
  throw Error(Fault::kUnavailable, Reason::kServerUnreachable, cause,
              "check the URL and that the server is running");
}

v1::ServerMessage Link::call(const v1::ClientMessage& request, const Persistence& persistence) {
  v1::ServerMessage answer;
  persist(persistence, [&](ClientConnection& connection) {
    answer = connection.ask(request, persistence.stop);
    if (answer.has_failure()) throw_failure(answer.failure());
  });
  return answer;
}

}  // namespace terrace
