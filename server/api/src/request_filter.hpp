#pragma once

// What stands in front of the routes: tokens, methods and the response cache.

#include "access.hpp"
#include "service.hpp"

namespace terrace::inline api {

class RequestFilter final : public Exchange {
 public:
  RequestFilter(Service& service, HttpRequest request, std::string client,
                std::shared_ptr<ConnectionSlot> slot)
      : service_(service),
        request_(std::move(request)),
        client_(std::move(client)),
        slot_(std::move(slot)) {}

  SharedResponse answer_at_once() override;
  void post(Task task) override;
  SharedResponse answer() override;
  void abandon() override { abandoned_ = true; }
  std::shared_ptr<Conversation> converse(Conversation::Peer peer) override;
  void record(int status, std::uint64_t body_bytes, Clock::duration took) override;

 private:
  Target& target();
  const Route& route();
  HttpResponse handled();
  SharedResponse denial(const StoreOutline& outline);
  SharedResponse answer_from(const StoreOutline& outline);
  SharedResponse routed(const StoreOutline& outline);
  [[nodiscard]] SharedResponse refused(HttpResponse failure) const;
  SharedResponse ready(HttpResponse response);
  void keep_private(HttpResponse& response) const;

  Service& service_;
  HttpRequest request_;
  std::string client_;
  std::shared_ptr<ConnectionSlot> slot_;
  std::atomic<bool> abandoned_ = false;
  std::optional<Target> target_;  // a public cache hit never parses it
  RouteMatch match_;
  RequestKind kind_ = RequestKind::kOther;
  std::string token_id_;
  std::string only_dataset_;
  bool reads_other_datasets_ = false;
};

}  // namespace terrace::inline api
