#include "link.hpp"

#include <random>

namespace terrace {

void Link::persist(const Persistence& persistence,
                   const std::function<void(ClientConnection&)>& attempt) {
  if (options_.offline) {
    throw Error(Fault::kUnavailable, Reason::kNeedsServer, "this needs the server", "go online");
  }
  for (note_progress();;) {
    try {
      if (!connection_)
        connection_ =
            std::make_unique<ClientConnection>(url_, options_, received_, persistence.stop);
      retries_.note_connected();
      attempt(*connection_);
      return;
    } catch (const LinkLost& loss) {
      connection_.reset();
      if (persistence.on_loss) persistence.on_loss(loss);
      std::random_device random;
      const auto pause = retries_.pause_after(loss, persistence.give_up, session_time(),
                                              std::uniform_real_distribution()(random));
      if (!pause) give_up(loss);
      sleep_for(*pause, persistence.stop);
      if (persistence.stop.stop_requested()) throw_cancelled();
    } catch (...) {
      // The rest of an abandoned answer would only cost bytes.
      connection_.reset();
      throw;
    }
  }
}

void Link::give_up(const LinkLost& loss) const {
  const std::string cause =
      "cannot reach the server at " + to_string(url_.address) + " (" + loss.what() + ")";
  if (retries_.reached()) {
    throw Error(Fault::kUnavailable, Reason::kLinkLost, cause,
                "ask again, and whatever has arrived will not be sent twice");
  }
  throw Error(Fault::kUnavailable, Reason::kServerUnreachable, cause,
              "check the URL and that the server is running");
}

v1::ServerMessage Link::call(const v1::ClientMessage& request) {
  std::optional<v1::ServerMessage> answer;
  persist({}, [&](ClientConnection& connection) {
    const std::uint32_t number = connection.channel().send(request);
    connection.flush({});
    do {
      const ClientConnection::Part part = connection.receive({}).value();
      answer = connection.channel().receive(part.bytes, part.ends_message);
    } while (!answer || answer->request() != number);
    if (answer->has_failure()) throw_failure(answer->failure());
  });
  return std::move(answer).value_or(v1::ServerMessage());
}

}  // namespace terrace
