#include "terrace/ingest/editing.hpp"

#include "terrace/testing/failure.hpp"
#include "terrace/testing/made_dataset.hpp"

namespace terrace {
namespace {

class Editing : public ::testing::Test {
 protected:
  EditResult apply(const Edit& change) {
    const auto transaction = made.store->begin();
    const EditResult result = ingest_edit(*transaction, "made", change);
    transaction->commit();
    return result;
  }

  testing::MadeDataset made{{0, 0, 40, 30}, testing::whole_hills};
  Edit edit{{3, 4, 5, 5}, {1, 2}};
};

TEST_F(Editing, AnEditWithAKnownIdIsNotAppliedAgain) {
  edit.id = "trench";
  edit.if_revision = 1;
  EXPECT_EQ(apply(edit).tiles_changed, 1U);
  const EditResult again = apply(edit);
  EXPECT_EQ(again.revision, 2U);
  EXPECT_EQ(again.tiles_changed, std::nullopt);
}

TEST_F(Editing, AnEditWhoseConditionsFailChangesNothing) {
  Edit stale = edit;
  stale.if_revision = 7;
  EXPECT_TRUE(testing::fails_with(Fault::kConflict, "at revision 1, not 7", [&] { apply(stale); }));
  Edit foreign = edit;
  foreign.if_identity = made.info.identity + 1;
  EXPECT_TRUE(testing::fails_with(Fault::kConflict, "imported anew", [&] { apply(foreign); }));
  Edit outside = edit;
  outside.window = edit.window.shifted(100, 0);
  EXPECT_TRUE(testing::fails_with(Fault::kBadRequest, "outside", [&] { apply(outside); }));
  EXPECT_EQ(apply(edit).revision, 2U);
}

}  // namespace
}  // namespace terrace
