#include "terrace/terrain/edit_stream.hpp"

#include <cmath>

#include "surface.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/height_field.hpp"
#include "terrace/seal/sealing.hpp"

namespace terrace {
namespace {

// Row by row, from the window's own top left.
std::vector<Window> squares_of(const Window& window) {
  std::vector<Window> squares;
  for (auto y = window.y0; y < window.y1; y += kTileCells) {
    for (auto x = window.x0; x < window.x1; x += kTileCells)
      squares.push_back(window.clipped({x, y, x + kTileCells, y + kTileCells}));
  }
  return squares;
}

// With each sample's place in the edit, in the square, and in a mask.
template <class Visit>
void for_each_in_square(const Window& window, const Window& square, Visit visit) {
  for (auto y = square.y0; y < square.y1; ++y) {
    for (auto x = square.x0; x < square.x1; ++x) {
      visit(window.offset_of({x, y}), square.offset_of({x, y}),
            (y - square.y0) * kTileCells + x - square.x0);
    }
  }
}

void put_marks(Bytes& out, CellCovers marks) {
  const bool any = std::ranges::count(marks, Cover::kVoid) > 0;
  put_sized(out, any ? VoidMask(std::move(marks)).encode() : Bytes());
}

CellCovers read_marks(ByteReader& reader) {
  const ByteView mask = reader.sized();
  return (mask.empty() ? VoidMask::uniform(Cover::kValid) : VoidMask::decode(mask)).covers();
}

GridShape shape_of(const Window& square) {
  return {static_cast<int>(square.width()), static_cast<int>(square.height()),
          std::vector<std::uint8_t>(square.area())};
}

CodedEdit encode_square(const Edit& edit, const Window& square) {
  GridSamples samples{shape_of(square), std::vector<Ticks>(square.area())};
  CellCovers without_height(kTileCells * kTileCells, Cover::kValid);
  CellCovers voids = without_height;
  Rounding round(edit.precision);
  for_each_in_square(edit.window, square, [&](auto in_edit, auto in_square, auto cell) {
    if (!edit.voids.empty() && edit.voids[in_edit]) voids[cell] = Cover::kVoid;
    if (voids[cell] == Cover::kVoid || std::isnan(edit.metres[in_edit])) {
      without_height[cell] = Cover::kVoid;
      return;
    }
    samples.shape.wanted[in_square] = 1;
    samples.heights[in_square] = round({edit.metres[in_edit]});
  });
  CodedEdit coded;
  put_marks(coded.bytes, std::move(without_height));
  put_marks(coded.bytes, std::move(voids));
  if (samples.shape.wanted_count() == 0) return coded;
  const Ticks tolerance = std::max(tolerance_in_ticks(edit.max_error) - round.loss(), 0);
  const Sealing made = seal_afresh(samples, {tolerance, SealAim::kDirect});
  put_sized(coded.bytes, made.prefix);
  put_varint(coded.bytes, made.seals.size());
  std::vector<ByteView> seals;
  for (const MadeSeal& seal : made.seals) put_sized(coded.bytes, seals.emplace_back(seal.bytes));
  coded.error = round_error_up(1.0 * round.loss() + bound_of({made.prefix, seals}).error);
  return coded;
}

void decode_square(ByteReader& reader, const Window& square, Edit& edit) {
  const CellCovers without_height = read_marks(reader);
  const CellCovers voids = read_marks(reader);
  GridShape shape = shape_of(square);
  for_each_in_square(edit.window, square, [&](auto in_edit, auto in_square, auto cell) {
    shape.wanted[in_square] = without_height[cell] == Cover::kValid ? 1 : 0;
    edit.voids[in_edit] = voids[cell] == Cover::kVoid;
  });
  if (shape.wanted_count() == 0) return;
  const ByteView prefix = reader.sized();
  std::vector<ByteView> seals(reader.varint_within(limits::kMaxSeals));
  for (ByteView& seal : seals) seal = reader.sized();
  const std::vector<Ticks> heights = decode_grid({prefix, seals}, shape);
  for_each_in_square(edit.window, square, [&](auto in_edit, auto in_square, auto /*cell*/) {
    if (shape.wants(in_square)) edit.metres[in_edit] = to_metres(heights[in_square]).value;
  });
}

}  // namespace

CodedEdit encode_edit(const Edit& edit, const Executor& executor) {
  check_edit(edit);
  const std::vector<Window> squares = squares_of(edit.window);
  std::vector<CodedEdit> parts(squares.size());
  or_in_turn(executor)(squares.size(),
                       [&](std::size_t i) { parts[i] = encode_square(edit, squares[i]); });
  CodedEdit coded{{kEditStreamVersion}, std::ranges::max(parts, {}, &CodedEdit::error).error};
  put_varint(coded.bytes, coded.error);
  for (const CodedEdit& part : parts) put_bytes(coded.bytes, part.bytes);
  return coded;
}

Ticks decode_edit(ByteView bytes, Edit& edit) {
  check_coded_edit_window(edit.window);
  ByteReader reader(bytes);
  check_version("edit stream", reader.u8(), kEditStreamVersion);
  const Ticks error = reader.varint_within(limits::kMaxError);
  edit.metres.assign(edit.window.area(), kVoidHeight);
  edit.voids.assign(edit.window.area(), false);
  for (const Window& square : squares_of(edit.window)) decode_square(reader, square, edit);
  if (reader.remaining() > 0) throw_damaged("an edit stream is longer than its window");
  if (std::ranges::count(edit.voids, true) == 0) edit.voids.clear();
  return error;
}

}  // namespace terrace
