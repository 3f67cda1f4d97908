#include <exception>

#include "round_traversal.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace {
namespace {

// Reads a round that may have lost its end. The true bytes lie between the prefix followed by
// zeros and the prefix followed by ones, so a decision is settled if those two agree on it.
class CutDecoder {
 public:
  static constexpr bool kEncodes = false;
  struct Unsettled : std::exception {};

  explicit CutDecoder(const CodedRound& round)
      : padded_(padded_with_ones(round)), low_(round.decisions), high_(padded_) {}

  bool code(Probability chance, bool /*unknown*/) {
    const bool bit = low_.code(chance);
    if (bit != high_.code(chance)) throw Unsettled();
    return bit;
  }
  bool code(BitModel& model, bool unknown) {
    const bool bit = code(model.chance(), unknown);
    model.learn(bit);
    return bit;
  }

 private:
  static Bytes padded_with_ones(const CodedRound& round) {
    Bytes bytes(round.decisions.size() + round.missing, 0xff);
    std::ranges::copy(round.decisions, bytes.begin());
    return bytes;
  }

  Bytes padded_;
  RangeDecoder low_;
  RangeDecoder high_;
};

}  // namespace

Sketch decode_sketch(ByteView prefix) {
  const SketchLayout layout = read_sketch_layout(prefix);
  if (layout.stops.empty()) throw_damaged("a sketch ends before its first stop");
  Drawing drawing(layout.head);
  RoundModels models(drawing);
  for (const CodedRound& round : layout.rounds) {
    CutDecoder decoder(round);
    try {
      RoundTraversal(decoder, models, drawing, nullptr).run();
    } catch (const CutDecoder::Unsettled&) {
      break;
    }
  }
  return {layout.head.frame, drawing.curves()};
}

}  // namespace terrace
