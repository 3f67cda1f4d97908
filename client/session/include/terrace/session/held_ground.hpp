#pragma once

#include "terrace/session/answer_source.hpp"
#include "terrace/terrain/pieced_terrain.hpp"

namespace terrace::inline session {

struct GroundNeed {
  int level = 0;
  Region region;
  // With one, the newest ground that keeps it. With none, the finest, even beside rough voids.
  std::optional<Ticks> tolerance;
  bool only_current = false;  // of the dataset's own revision, or known to be the same
  bool exact_voids = false;   // implied by a tolerance
  RequestName name;           // whose own answer is preferred
  const HeldAnswer* only = nullptr;
};

struct Patchwork {
  TerrainPieces terrain;  // with no piece if nothing is held
  SampleSet missing;
  std::vector<const HeldAnswer*>
      answers;            // one for each piece; they last as long as the HeldGround
  std::uint64_t age = 0;  // of its oldest ground, in revisions

  // For each tile that it draws on, the samples that it may give and their error.
  struct Bound {
    Window window;
    Ticks error = 0;
    std::size_t piece = 0;
  };
  std::vector<Bound> bounds;
};

// All that a cache or a pack knows of one dataset, and the choice among it for each sample.
class HeldGround {
 public:
  // `source` must outlive it.
  HeldGround(AnswerSource& source, DatasetInfo dataset);

  // With every inset that any answer has met.
  [[nodiscard]] const DatasetInfo& dataset() const { return dataset_; }
  [[nodiscard]] const std::vector<HeldAnswer>& answers() const { return answers_; }
  // 0 for the dataset's own revision. Any that a restored backup has undone are the oldest.
  [[nodiscard]] std::uint64_t age_of(RevisionId revision) const;

  // It reads only the streams near the region.
  [[nodiscard]] Patchwork piece_together(const GroundNeed& need) const;

 private:
  struct Offer;

  [[nodiscard]] Delivery load_near(const HeldAnswer& answer, const SampleSet& wanted,
                                   int halvings) const;
  void add_offers(const GroundNeed& need, const HeldAnswer& answer, const Delivery& delivery,
                  const SampleSet& wanted, std::vector<Offer>& offers) const;
  void add_by_revision(Offer offer, int level, std::vector<Offer>& offers) const;

  AnswerSource& source_;
  DatasetInfo dataset_;
  std::vector<HeldAnswer> answers_;
  std::vector<Unchanged> unchanged_;  // those that reach the latest revisions first
};

}  // namespace terrace::inline session
