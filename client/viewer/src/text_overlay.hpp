#pragma once

#include <stb_truetype.h>

#include <array>
#include <string>
#include <vector>

#include "gl_objects.hpp"

namespace terrace::inline viewer {

// Lines of text on a dark card, in the system's fixed-width font.
class TextOverlay {
 public:
  explicit TextOverlay(float scale);
  [[nodiscard]] bool has_font() const { return !atlas_.empty(); }
  // `corner` is 0 or 1 along each axis, from the top left. Only Latin-1 letters show.
  void draw(const std::vector<std::string>& lines, glm::ivec2 corner, glm::ivec2 picture) const;

  // One line on a small card, about `middle`.
  void draw_label(const std::string& line, glm::dvec2 middle, glm::dvec2 picture) const;

 private:
  // The card's point at the share `anchor` of its size lies at `place`.
  void draw_card(const std::vector<std::string>& lines, int margin, glm::dvec2 anchor,
                 glm::dvec2 place, glm::ivec2 picture) const;

  static constexpr int kFirstGlyph = 32;

  int line_height_;
  int atlas_side_;
  Bytes atlas_;
  std::array<stbtt_bakedchar, 256 - kFirstGlyph> glyphs_{};
  GlProgram program_;
  GlVertexArray no_attributes_;
  ByteTexture texture_;
};

}  // namespace terrace::inline viewer
