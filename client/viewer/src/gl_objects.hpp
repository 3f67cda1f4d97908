#pragma once

// Owners of OpenGL objects. They must go before the Display does.

#include <epoxy/gl.h>

#include <glm/mat3x3.hpp>
#include <glm/vec4.hpp>
#include <string_view>

#include "terrace/core/bytes.hpp"

namespace terrace::inline viewer {

// `make` and `drop` are a pair such as glGenBuffers and glDeleteBuffers.
template <auto& Make, auto& Drop>
class GlObject {
 public:
  GlObject() { Make(1, &name_); }
  ~GlObject() { Drop(1, &name_); }
  GlObject(const GlObject&) = delete;
  GlObject& operator=(const GlObject&) = delete;
  [[nodiscard]] GLuint name() const { return name_; }

 private:
  GLuint name_ = 0;
};

using GlBuffer = GlObject<glGenBuffers, glDeleteBuffers>;
using GlVertexArray = GlObject<glGenVertexArrays, glDeleteVertexArrays>;
using GlFramebuffer = GlObject<glGenFramebuffers, glDeleteFramebuffers>;
using GlRenderbuffer = GlObject<glGenRenderbuffers, glDeleteRenderbuffers>;

// One byte a texel, not filtered.
class ByteTexture {
 public:
  void fill(glm::ivec2 size, const void* texels) const;
  void bind() const { glBindTexture(GL_TEXTURE_2D, texture_.name()); }

 private:
  GlObject<glGenTextures, glDeleteTextures> texture_;
};

class GlProgram {
 public:
  // `shared` goes before both stages.
  GlProgram(std::string_view shared, std::string_view vertex, std::string_view fragment);
  ~GlProgram() { glDeleteProgram(name_); }
  GlProgram(const GlProgram&) = delete;
  GlProgram& operator=(const GlProgram&) = delete;

  void use() const { glUseProgram(name_); }
  void set(const char* name, bool value) const { glUniform1i(find(name), value ? 1 : 0); }
  void set(const char* name, double value) const {
    glUniform1f(find(name), static_cast<float>(value));
  }
  void set(const char* name, glm::vec2 value) const { glUniform2fv(find(name), 1, &value.x); }
  void set(const char* name, glm::vec3 value) const { glUniform3fv(find(name), 1, &value.x); }
  void set(const char* name, glm::vec4 value) const { glUniform4fv(find(name), 1, &value.x); }
  void set(const char* name, glm::ivec3 value) const { glUniform3iv(find(name), 1, &value.x); }
  void set(const char* name, const glm::mat3& value) const {
    glUniformMatrix3fv(find(name), 1, GL_FALSE, &value[0].x);
  }

 private:
  [[nodiscard]] GLint find(const char* name) const { return glGetUniformLocation(name_, name); }

  GLuint name_;
};

// A picture off screen, so that its size does not depend on the window or the display.
class Canvas {
 public:
  explicit Canvas(bool antialias);
  void begin(glm::ivec2 size);
  void copy_to_window() const;
  [[nodiscard]] Bytes to_png() const;

 private:
  void resolve() const;

  GLint samples_ = 0;
  glm::ivec2 size_{};
  GlFramebuffer drawn_;
  GlFramebuffer resolved_;
  GlRenderbuffer colour_;
  GlRenderbuffer depth_;
  GlRenderbuffer resolved_colour_;
};

}  // namespace terrace::inline viewer
