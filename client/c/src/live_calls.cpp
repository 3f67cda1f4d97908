// Subscriptions and edits.

#include <variant>

#include "handles.hpp"

struct terrace_subscription {  // NOLINT(readability-identifier-naming)
  std::variant<terrace::Subscription, terrace::MovingSubscription> kind;
};

using namespace terrace;

terrace_status terrace_subscribe(terrace_client* client, const terrace_request* request,
                                 terrace_cancel* cancel, terrace_subscription** subscription) {
  return guarded([&] {
    terrace_subscription*& made = given(subscription);
    const Request asked = request_of(given(client), sized(request), stop_of(cancel));
    made =
        new terrace_subscription{terrace_client::Turn(*client, stop_of(cancel))->subscribe(asked)};
  });
}

terrace_status terrace_follow(terrace_client* client, const double* place, double radius,
                              double max_error, double lead, terrace_cancel* cancel,
                              terrace_subscription** subscription) {
  return guarded([&] {
    terrace_subscription*& made = given(subscription);
    const std::stop_token stop = stop_of(cancel);
    made = new terrace_subscription{
        terrace_client::Turn(given(client), stop)
            ->follow(place_at(place), {{radius}, {max_error}, std::chrono::duration<double>(lead)},
                     stop)};
  });
}

terrace_status terrace_move(terrace_subscription* subscription, const double* place,
                            const double* velocity) {
  return guarded([&] {
    auto* moving = std::get_if<MovingSubscription>(&given(subscription).kind);
    if (moving == nullptr)
      throw Error(Fault::kBadRequest, "this subscription stays where it is; make one that follows");
    moving->move_to(place_at(place), velocity != nullptr ? place_at(velocity) : MapPoint());
  });
}

terrace_status terrace_latest(terrace_subscription* subscription, terrace_terrain** terrain) {
  return guarded([&] {
    terrace_terrain*& made = given(terrain);
    const std::optional<Terrain> latest =
        std::visit([](const auto& own) { return own.latest(); }, given(subscription).kind);
    made = latest ? new terrace_terrain{*latest} : nullptr;
  });
}

terrace_status terrace_next(terrace_subscription* subscription, terrace_cancel* cancel,
                            terrace_terrain** terrain) {
  return guarded([&] {
    terrace_terrain*& made = given(terrain);
    const std::optional<Terrain> next =
        std::visit([&](auto& own) { return own.next(stop_of(cancel)); }, given(subscription).kind);
    if (!next)
      throw Error(Fault::kCancelled, "interrupted; the subscription goes on, so wait again");
    made = new terrace_terrain{*next};
  });
}

void terrace_subscription_free(terrace_subscription* subscription) {
  delete subscription;
}

terrace_status terrace_submit(terrace_client* client, const terrace_edit* edit,
                              terrace_cancel* cancel, uint64_t* ticket) {
  return guarded([&] {
    std::uint64_t& number = given(ticket);
    const terrace_edit& asked = sized(edit);
    const auto dataset = given(client).facts(stop_of(cancel));
    Edit own{.window = window_in(extent_on(*dataset, asked.level), asked.window),
             .level = asked.level,
             .if_identity = dataset->identity,
             .relative = asked.relative != 0};
    check_edit_window(own.window);
    own.precision = std::min(own.precision, dataset->precision);
    const std::span metres = given(asked.metres, own.window.area());
    own.metres.assign(metres.begin(), metres.end());
    if (asked.voids != nullptr) own.voids.assign(asked.voids, asked.voids + metres.size());
    if (asked.message != nullptr) own.message = asked.message;
    if (asked.if_revision != 0) own.if_revision = asked.if_revision;
    number = client->edits().submit(own);
  });
}

terrace_status terrace_dig(terrace_client* client, const double* place, double radius, double depth,
                           terrace_cancel* cancel, uint64_t* ticket) {
  return guarded([&] {
    std::uint64_t& number = given(ticket);
    const auto dataset = given(client).facts(stop_of(cancel));
    Edit edit = dig(*dataset, place_at(place), {radius}, {depth});
    edit.if_identity = dataset->identity;
    number = client->edits().submit(edit);
  });
}

terrace_status terrace_wait(terrace_client* client, uint64_t ticket, terrace_cancel* cancel,
                            uint64_t* revision) {
  return guarded([&] {
    std::uint64_t& number = given(revision);
    EditQueue& queue = given(client).edits();
    number = ticket == 0 ? queue.flush(stop_of(cancel)) : queue.wait(ticket, stop_of(cancel));
  });
}
