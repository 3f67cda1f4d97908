#include "text_overlay.hpp"

#include <fontconfig/fontconfig.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <glm/common.hpp>
#include <iterator>
#include <memory>

namespace terrace::inline viewer {
namespace {

constexpr std::string_view kCardVertexShader = R"(
uniform vec4 card;  // its top left corner and its size, as shares of the picture
out vec2 within;
void main() {
  within = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  gl_Position = vec4((card.xy + within * card.zw) * vec2(2.0, -2.0) + vec2(-1.0, 1.0), 0.0, 1.0);
}
)";

constexpr std::string_view kCardFragmentShader = R"(
uniform sampler2D ink;
in vec2 within;
out vec4 colour;
void main() {
  colour = mix(vec4(0.05, 0.07, 0.10, 0.68), vec4(1.0), pow(texture(ink, within).r, 0.8));
}
)";

// Empty if the system has none.
Bytes read_system_font() {
  using Pattern = std::unique_ptr<FcPattern, decltype(&FcPatternDestroy)>;
  const Pattern wanted(FcNameParse(as_bytes("monospace").data()), FcPatternDestroy);
  FcConfigSubstitute(nullptr, wanted.get(), FcMatchPattern);
  FcDefaultSubstitute(wanted.get());
  FcResult result = FcResultNoMatch;
  const Pattern found(FcFontMatch(nullptr, wanted.get(), &result), FcPatternDestroy);
  FcChar8* path = nullptr;
  if (!found || FcPatternGetString(found.get(), FC_FILE, 0, &path) != FcResultMatch) return {};
  std::ifstream file(reinterpret_cast<const char*>(path), std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

Bytes to_latin1(std::string_view utf8) {
  Bytes letters;
  std::uint8_t lead = 0;
  for (const std::uint8_t byte : as_bytes(utf8)) {
    if (byte < 0x80 || byte >= 0xC0) letters.push_back(byte >= ' ' && byte < 0x7F ? byte : '?');
    if (byte >= 0x80 && (lead == 0xC2 || lead == 0xC3)) {
      letters.back() = static_cast<std::uint8_t>(lead << 6 | (byte & 0x3F));
    }
    lead = byte;
  }
  return letters;
}

}  // namespace

TextOverlay::TextOverlay(float scale)
    : line_height_(static_cast<int>(19 * std::clamp(scale, 1.0F, 4.0F))),
      atlas_side_(16 * line_height_),
      program_("", kCardVertexShader, kCardFragmentShader) {
  const Bytes font = read_system_font();
  const int start = font.empty() ? -1 : stbtt_GetFontOffsetForIndex(font.data(), 0);
  if (start < 0) return;
  atlas_.resize(atlas_side_ * atlas_side_);
  if (stbtt_BakeFontBitmap(font.data(), start, 0.8F * static_cast<float>(line_height_),
                           atlas_.data(), atlas_side_, atlas_side_, kFirstGlyph,
                           static_cast<int>(glyphs_.size()), glyphs_.data()) <= 0) {
    atlas_.clear();
  }
}

void TextOverlay::draw(const std::vector<std::string>& lines, glm::ivec2 corner,
                       glm::ivec2 picture) const {
  const int margin = line_height_ / 2;
  draw_card(lines, margin, corner, margin + corner * (picture - 2 * margin), picture);
}

void TextOverlay::draw_label(const std::string& line, glm::dvec2 middle, glm::dvec2 picture) const {
  draw_card({line}, line_height_ / 8, glm::dvec2(0.5), middle, picture);
}

void TextOverlay::draw_card(const std::vector<std::string>& lines, int margin, glm::dvec2 anchor,
                            glm::dvec2 place, glm::ivec2 picture) const {
  if (!has_font() || lines.empty()) return;
  const int advance = static_cast<int>(std::lround(glyphs_[0].xadvance));
  glm::ivec2 size{0, static_cast<int>(lines.size()) * line_height_ + 2 * margin};
  for (const std::string& line : lines) {
    size.x = std::max(size.x, static_cast<int>(to_latin1(line).size()) * advance + 2 * margin);
  }
  size.x = std::min(size.x, picture.x);
  Bytes ink(size.x * size.y);
  glm::ivec2 pen{margin, margin + line_height_ * 3 / 4};
  for (const std::string& line : lines) {
    for (const std::uint8_t letter : to_latin1(line)) {
      const stbtt_bakedchar& glyph = glyphs_[letter - kFirstGlyph];
      for (int y = glyph.y0; y < glyph.y1; ++y) {
        for (int x = glyph.x0; x < glyph.x1; ++x) {
          const glm::ivec2 to =
              pen + glm::ivec2(glyph.xoff, glyph.yoff) + glm::ivec2(x - glyph.x0, y - glyph.y0);
          if (to.x < 0 || to.y < 0 || to.x >= size.x || to.y >= size.y) continue;
          std::uint8_t& texel = ink[to.y * size.x + to.x];
          texel = std::max(texel, atlas_[y * atlas_side_ + x]);
        }
      }
      pen.x += advance;
    }
    pen = {margin, pen.y + line_height_};
  }

  texture_.fill(size, ink.data());
  program_.use();
  const glm::vec2 first = glm::round(place - anchor * glm::dvec2(size));
  program_.set("card", glm::vec4(first / glm::vec2(picture), glm::vec2(size) / glm::vec2(picture)));
  glEnable(GL_BLEND);
  glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
  glBindVertexArray(no_attributes_.name());
  glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  glDisable(GL_BLEND);
}

}  // namespace terrace::inline viewer
