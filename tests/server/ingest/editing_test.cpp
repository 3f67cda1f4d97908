#include "terrace/ingest/editing.hpp"

#include "terrace/testing/failure.hpp"
#include "terrace/testing/made_dataset.hpp"

namespace terrace {
namespace {

class Editing : public ::testing::Test {
 protected:
  EditOutcome apply(const Edit& change) {
    const auto transaction = made.store->begin();
    const ArrivedEdit arrived{change};
    const EditOutcome result = ingest_edits(*transaction, "made", std::array{&arrived}).front();
    if (result.refusal) throw Error(*result.refusal);
    transaction->commit();
    return result;
  }

  testing::MadeDataset made{{0, 0, 40, 30}, testing::whole_hills};
  Edit edit{{3, 4, 5, 5}, {1, 2}};
};

TEST_F(Editing, AnEditWithAKnownIdIsNotAppliedAgain) {
  edit.id = "trench";
  edit.if_revision = 1;
  EXPECT_TRUE(apply(edit).is_new);
  const EditOutcome again = apply(edit);
  EXPECT_EQ(again.revision, 2U);
  EXPECT_FALSE(again.is_new);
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

TEST_F(Editing, ARefusedEditLeavesNoGroundBehindForOneOnAnotherLevel) {
  const auto transaction = made.store->begin();
  SampleSource inset = array_source({0, 0, 8, 8}, std::vector(64, 5.0));
  inset.level = -1;
  ingest(*transaction, made.info, {inset});
  const ArrivedEdit on_void{{.window = {2, 2, 3, 3}, .metres = {-1}, .relative = true}};
  ArrivedEdit on_inset = on_void;
  on_inset.edit.level = -1;
  const auto read = [](const DatasetInfo& /*dataset*/, int level, TileKey /*key*/) {
    return std::vector<double>(std::size_t{kTileCells} * kTileCells, level == 0 ? NAN : 5);
  };
  const auto outcomes =
      ingest_edits(*transaction, "made", std::array{&on_void, &std::as_const(on_inset)}, read);
  EXPECT_TRUE(outcomes[0].refusal);
  EXPECT_TRUE(outcomes[1].is_new);
}

}  // namespace
}  // namespace terrace
