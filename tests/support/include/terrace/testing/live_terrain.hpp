#pragma once

#include <gtest/gtest.h>

#include "terrace/api/server.hpp"
#include "terrace/api/tokens.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/testing/made_dataset.hpp"

namespace terrace {

// A server in this process, with a dataset of 10 m cells.
class LiveTerrain : public ::testing::Test {
 protected:
  LiveTerrain() {
    const auto transaction = made.store->begin();
    token = issue_token(*transaction, Scope::kWrite, "");
    transaction->commit();
  }

  Client client() const { return Client(server.url() + "/made", {.token = token}); }

  static Edit plateau(const Window& window, double metres) {
    return {window, std::vector(window.area(), metres)};
  }

  static Terrain at_revision(Subscription& subscription, std::uint64_t revision) {
    for (;;) {
      Terrain terrain = subscription.next().value();
      if (terrain.dataset().revision >= revision) return terrain;
    }
  }

  testing::MadeDataset made{{0, 0, 400, 100}, testing::whole_hills};
  Server server{*made.store, made.cache, {.http = {.listen = {"127.0.0.1", 0}}}};
  std::string token;
};

}  // namespace terrace
