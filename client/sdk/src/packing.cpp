#include "packing.hpp"

#include <set>

namespace terrace {
namespace {

using Role = Pack::Role;

// Past this share of a pack's other bytes, or this many, patches give way to whole tiles again.
constexpr std::size_t kBytesOverPatchBytes = 10;
constexpr std::size_t kMostPatches = 12;

// For the sources in a raster's region that are finer than its samples.
std::vector<Request> inset_requests(const Request& request, const Plan& plan) {
  std::vector<Request> requests;
  if (request.level || request.via != Via::kGrid) return requests;
  std::vector<Window> parts = SampleSet(plan.region).parts();
  for (Window& part : parts) part = samples_around(part, plan.view.level, 0);
  const SampleSet region(parts);
  const Window& extent = plan.dataset.extent;
  for (const SourceLayer& layer : plan.dataset.layers) {
    for (const Window& source :
         layer.level < plan.view.level ? parts_of(layer) : std::vector<Window>()) {
      // With the samples that an interpolation at its edge takes.
      const Window around = samples_around(widened(source, 2), layer.level, 0).clipped(extent);
      for (const Window& box :
           fewer_windows(region.parts_within(around), limits::kMaxChangedWindows)) {
        if (refined(box, -layer.level).empty()) continue;
        requests.push_back(
            {SampleBox{box.x0 - extent.x0, box.y0 - extent.y0, box.width(), box.height()},
             request.quality, Via::kGrid, layer.level, true});
      }
    }
  }
  return requests;
}

bool is_overgrown(const Pack& pack) {
  std::array<std::size_t, 2> bytes{};
  std::size_t patches = 0;
  for (const auto& [answer, role] : pack.parts()) {
    patches += role == Role::kPatch ? 1 : 0;
    for (const PlannedStream& stream : answer.plan.streams)
      bytes[role == Role::kPatch ? 1 : 0] += stream.target.length;
  }
  return patches >= kMostPatches || bytes[1] * kBytesOverPatchBytes > bytes[0];
}

// Whether the pack needs `old` no more, now that it has `fresh`.
bool supersedes(const Pack::Part& fresh, const Pack::Part& old) {
  const Plan& a = fresh.answer.plan;
  const Plan& b = old.answer.plan;
  return fresh.answer.name != old.answer.name && fresh.role <= old.role && a.view == b.view &&
         a.via == b.via &&
         (old.role != Role::kAsked || !fresh.answer.name.terms().level ||
          old.answer.name.terms().level) &&
         fresh.answer.name.max_error() <= old.answer.name.max_error() &&
         a.dataset.revision >= b.dataset.revision &&
         (SampleSet(b.region) - SampleSet(a.region)).empty();
}

class Packer {
 public:
  Packer(Fetcher& fetcher, Pack& pack)
      : fetcher_(fetcher), pack_(pack), may_patch_(!is_overgrown(pack)) {}

  void bring_with_insets(const Request& request) {
    for (const Request& inset : inset_requests(request, bring(request, Role::kAsked)))
      bring(inset, Role::kInset);
  }

  [[nodiscard]] bool has_used(const Pack::Part& part) const {
    return used_.contains(part.answer.name.bytes());
  }

 private:
  Plan fetch(const Request& request, Role role, ListingHints hints) {
    hints.pack = &pack_;
    Delivery whole = fetcher_.whole_answer(request, hints);
    check_same_dataset(pack_, whole.plan.dataset);
    pack_.add(request, whole, role);
    const Pack::Part fresh = pack_.parts().back();
    pack_.drop([&](const Pack::Part& old) { return supersedes(fresh, old); });
    used_.insert(fresh.answer.name.bytes());
    return std::move(whole.plan);
  }

  // What the pack lacks of the request. It marks what it has as used, if that is all.
  SampleSet missing_of(const Outline& outline, const Request& request) {
    const HeldGround ground(pack_, outline.plan.dataset);
    GroundNeed need = outline.need(request);
    if (request.via == Via::kMesh) {
      const auto own = std::ranges::find(ground.answers(), need.name, &HeldAnswer::name);
      if (own == ground.answers().end()) return SampleSet(need.region);
      need.only = &*own;
    }
    const Patchwork held = ground.piece_together(need);
    if (!held.missing.empty()) return held.missing;
    for (const HeldAnswer* answer : held.answers) used_.insert(answer->name.bytes());
    return {};
  }

  Plan bring(const Request& request, Role role) {
    if (pack_.parts().empty())
      return fetch(request, role, hints_from(fetcher_.outline_if_cheaper(request)));
    const HeldGround ground(pack_, pack_.described());
    const std::optional<Outline> outline = fetcher_.outline(request, &ground);
    if (!outline) return fetch(request, role, {});
    check_same_dataset(pack_, outline->plan.dataset);
    pack_.add(outline->unchanged);
    const SampleSet missing = missing_of(*outline, request);
    const bool packed =
        std::ranges::count(ground.answers(), RequestName(request), &HeldAnswer::name) > 0;
    if (missing.empty() && (may_patch_ || !packed)) return outline->plan;
    if (const auto patches =
            packed && may_patch_ ? requests_for(missing, *outline, request) : std::nullopt) {
      for (const Request& patch : *patches) fetch(patch, Role::kPatch, {});
      if (missing_of(*outline, request).empty()) return outline->plan;
    }
    return fetch(request, role, hints_from(outline));
  }

  Fetcher& fetcher_;
  Pack& pack_;
  bool may_patch_;
  std::set<Bytes> used_;  // the names of answers
};

}  // namespace

void check_same_dataset(const Pack& pack, const DatasetInfo& dataset) {
  if (dataset.identity == pack.described().identity) return;
  throw Error(Fault::kConflict,
              "the pack is of another dataset, " + in_quotes(pack.described().name) + " from " +
                  printable(pack.url()) + ", or this one has been imported anew; make a new pack");
}

void add_to_pack(Fetcher& fetcher, Pack& pack, const Request& request) {
  if (request.level)
    check_level(*request.level, pack.described().finest_level, pack.described().coarsest_level);
  Packer(fetcher, pack).bring_with_insets(request);
}

void bring_up_to_date(Fetcher& fetcher, Pack& pack) {
  std::vector<Request> asked;
  for (const auto& [answer, role] : pack.parts()) {
    if (role != Role::kAsked) continue;
    Request& request = asked.emplace_back(answer.name.request());
    request.direct = true;
    // A window counts from the top left, which moves when a dataset grows there.
    if (auto* box = std::get_if<SampleBox>(&request.place)) {
      box->column += answer.plan.dataset.extent.x0 - pack.described().extent.x0;
      box->row += answer.plan.dataset.extent.y0 - pack.described().extent.y0;
    }
  }
  const auto is_renamed = [&](const Pack::Part& part) {
    return std::ranges::none_of(
        asked, [&](const Request& request) { return RequestName(request) == part.answer.name; });
  };
  Packer packer(fetcher, pack);
  pack.drop([&](const Pack::Part& part) { return part.role == Role::kAsked && is_renamed(part); });
  for (const Request& request : asked) packer.bring_with_insets(request);
  pack.drop(
      [&](const Pack::Part& part) { return part.role != Role::kAsked && !packer.has_used(part); });
}

Estimate estimate_packing(Fetcher& fetcher, const Request& request) {
  Estimate estimate;
  const Plan plan =
      fetcher.dry_run(request, hints_from(fetcher.outline_if_cheaper(request)), estimate);
  for (const Request& inset : inset_requests(request, plan)) fetcher.dry_run(inset, {}, estimate);
  return estimate;
}

}  // namespace terrace
