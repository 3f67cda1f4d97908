#include "intervals.hpp"

#include "pass_coding.hpp"
#include "pass_fit.hpp"
#include "spread_changes.hpp"
#include "terrace/core/wide_vectors.hpp"

namespace terrace::inline sealing {
namespace {

using Line = std::array<std::int32_t, kTileSide>;

Narrowing terms_of(const SealHead& head) {
  return {head.form == SealForm::kCut ? Binning::kCut : Binning::kOpen, head.tolerance,
          head.levels};
}

// A cut seal's passes all see the same neighbours, so each starts from the one before.
PassModel& model_for(std::array<PassModel, 4>& models, const Narrowing& terms, Coset coset) {
  return models[terms.binning == Binning::kCut ? 0 : coset];
}

}  // namespace

Intervals::Intervals(const GridShape& shape, const HeightScale& scale, const FinePlane& surface,
                     std::int32_t error, const ScaledGrid* truth)
    : lattice_(shape.width, shape.height, truth != nullptr),
      span_(scale.span()),
      tolerance_(std::min(error, span_)),
      truth_(truth) {
  lattice_.fill(Known::kMiss, 0);
  with_wide_vectors([&, scale, width = shape.width, span = span_, reach = tolerance_] {
    Line estimates;
    Line lows;
    Line ranges;
    for (int y = 0; y < shape.height; ++y) {
      // Copies, which the compiler knows that no store can change.
      const HeightScale own = scale;
      const std::int32_t top = span;
      const std::int32_t bound = reach;
      const std::int32_t* __restrict fine = &surface[y * width];
      for (int x = 0, end = width; x < end; ++x) {
        const std::int32_t height = own.to_steps(fine[x]);
        const std::int32_t under = std::min(bound, height);
        estimates[x] = own.to_sixteenths(fine[x]);
        lows[x] = height - under;
        ranges[x] = under + std::min(bound, top - height);
      }
      if (!shape.wanted.empty()) {
        const std::uint8_t* wanted = &shape.wanted[y * width];
        for (int x = 0; x < width; ++x) ranges[x] = wanted[x] != 0 ? ranges[x] : kUnwanted;
      }
      lattice_.set_line(Known::kEstimate, y, estimates.data());
      lattice_.set_line(Known::kLow, y, lows.data());
      lattice_.set_line(Known::kRange, y, ranges.data());
      if (truth != nullptr) lattice_.set_line(Known::kTruth, y, &truth->steps()[y * width]);
    }
  });
}

bool can_cut(std::int32_t held, std::int32_t tolerance) {
  return held <= kMaxNarrowTolerance && 2 * held + 1 <= kMaxCutRatio * (2 * tolerance + 1);
}

void Intervals::paint(std::int32_t widest, StepPlane& heights) const {
  with_wide_vectors([&, width = lattice_.width(), span = span_, widest] {
    Line estimates;
    Line lows;
    Line ranges;
    for (int y = 0; y < lattice_.height(); ++y) {
      lattice_.get_line(Known::kEstimate, y, estimates.data());
      lattice_.get_line(Known::kLow, y, lows.data());
      std::int32_t* __restrict row = &heights[y * width];
      for (int x = 0; x < width; ++x) {
        const std::int32_t above = (estimates[x] - (lows[x] << kFractionBits) + 8) >> kFractionBits;
        estimates[x] = std::min(std::max(lows[x] + above, 0), span);
      }
      if (widest < INT32_MAX) {
        lattice_.get_line(Known::kRange, y, ranges.data());
        for (int x = 0; x < width; ++x) estimates[x] = ranges[x] > widest ? row[x] : estimates[x];
      }
      std::copy_n(estimates.data(), width, row);
    }
  });
}

StepPlane Intervals::heights() const {
  StepPlane heights(static_cast<std::size_t>(lattice_.width()) * lattice_.height());
  paint(INT32_MAX, heights);
  return heights;
}

Bytes Intervals::encode(const Narrowing& terms, const StepPlane& before) {
  SealHead head{terms.binning == Binning::kCut ? SealForm::kCut : SealForm::kOpen, 0,
                terms.tolerance, terms.levels};
  const bool has_stops = terms.binning == Binning::kOpen && terms.levels > 1;
  auto models = starting_models(terms.binning);
  RansEncoder coder;
  const auto pass = [&](Interlace& lattice, Coset coset) {
    PassModel& last = model_for(models, terms, coset);
    PassModel model = fit_pass(lattice, coset, terms, last);
    code_model(coder, last, model);
    last = model;
    const bool open = terms.binning == Binning::kOpen;
    const PassLaws laws(terms, model);
    with_wide_vectors([&] {
      PassRows rows(lattice, coset, terms, model);
      Row counts{};
      for (int y = 0; y < lattice.rows(coset); ++y) {
        rows.guess(y);
        count_bins(rows, y, terms, counts);
        if (open) {
          write_open_row(coder, rows, laws, counts);
        } else {
          write_cut_row(coder, rows, y, laws, counts);
        }
        rows.settle(y, counts);
      }
    });
    return true;
  };
  const auto measure = [&](const Interlace& coarse, int level) {
    if (!has_stops) return;
    coder.mark();
    const StepPlane picture = spread_changes(coarse, level, before, lattice_.width(), span_);
    head.stops.push_back({0, truth_->error_of_heights(picture)});
  };
  walk_passes(lattice_, terms.levels, {pass, measure});
  tolerance_ = std::min(tolerance_, terms.tolerance);
  const RansEncoder::Coded coded = coder.finish();
  for (std::size_t i = 0; i < head.stops.size(); ++i) head.stops[i].length = coded.marks[i];
  return join_seal(head, coded.bytes);
}

bool Intervals::read_passes(const SealParts& seal, std::size_t length,
                            const std::function<void(const Interlace&, int)>& lattice_done) {
  const Narrowing terms = terms_of(seal.head);
  const bool open = terms.binning == Binning::kOpen;
  if (!open && !can_cut(tolerance_, terms.tolerance))
    throw_damaged("a seal cuts too wide an interval");
  auto models = starting_models(terms.binning);
  RansDecoder decoder(seal.coded.first(length));
  const auto pass = [&](Interlace& lattice, Coset coset) {
    PassModel& last = model_for(models, terms, coset);
    PassModel model;
    code_model(decoder.cursor(), last, model);
    last = model;
    if (decoder.overran()) return false;
    const PassLaws laws(terms, model);
    return with_wide_vectors([&] {
      PassRows rows(lattice, coset, terms, model);
      Row counts{};
      for (int y = 0; y < lattice.rows(coset); ++y) {
        rows.guess(y);
        if (open) {
          read_open_row(decoder.cursor(), rows, laws, counts);
        } else {
          read_cut_row(decoder.cursor(), rows, y, laws, counts);
        }
        if (decoder.overran()) return false;
        rows.settle(y, counts);
      }
      return true;
    });
  };
  return walk_passes(lattice_, terms.levels, {pass, lattice_done}) && decoder.finished();
}

void Intervals::decode(const SealParts& seal) {
  if (!read_passes(seal, seal.coded.size(), [](const Interlace&, int) {})) {
    throw_damaged("a seal does not end where it should");
  }
  tolerance_ = std::min(tolerance_, seal.head.tolerance);
}

StepPlane Intervals::decode_part(const SealParts& seal, StepPlane picture) {
  const std::vector<LatticeStop>& stops = seal.head.stops;
  const std::size_t useful = useful_stops(seal, tolerance_);
  const int wanted_level = static_cast<int>(stops.size() + 1 - useful);
  bool reached = useful == 0;
  // Only on the finest lattice do narrowed samples lie close enough to show as detail.
  const bool finest = useful == stops.size();
  if (reached && !finest) return picture;
  read_passes(seal, finest ? seal.coded.size() : stops[useful - 1].length,
              [&](const Interlace& coarse, int level) {
                if (level != wanted_level || useful == 0) return;
                picture = spread_changes(coarse, level, picture, lattice_.width(), span_);
                reached = true;
              });
  if (!reached) throw_damaged("a seal's stop lies before its lattice ends");
  if (finest) paint(2 * std::min(tolerance_, seal.head.tolerance), picture);
  return picture;
}

std::size_t useful_stops(const SealParts& seal, std::int32_t held) {
  std::size_t useful = 0;
  for (std::size_t i = 0; i < seal.head.stops.size(); ++i) {
    const LatticeStop& stop = seal.head.stops[i];
    const std::int64_t joined = std::int64_t{stop.error} + border_room(stop.error);
    if (stop.length > seal.coded.size() || joined > held) continue;
    held = static_cast<std::int32_t>(joined);
    useful = i + 1;
  }
  return useful;
}

}  // namespace terrace::inline sealing
