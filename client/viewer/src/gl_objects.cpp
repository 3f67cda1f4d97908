#include "gl_objects.hpp"

#include <stb_image_write.h>

#include <algorithm>
#include <array>
#include <string>

#include "terrace/core/error.hpp"

namespace terrace::inline viewer {

void ByteTexture::fill(glm::ivec2 size, const void* texels) const {
  bind();
  glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, size.x, size.y, 0, GL_RED, GL_UNSIGNED_BYTE, texels);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
}

GlProgram::GlProgram(std::string_view shared, std::string_view vertex, std::string_view fragment)
    : name_(glCreateProgram()) {
  std::array<char, 1024> log{};
  std::string reason;
  for (const GLenum stage : {GL_VERTEX_SHADER, GL_FRAGMENT_SHADER}) {
    std::string source = "#version 330 core\n";
    source.append(shared).append(stage == GL_VERTEX_SHADER ? vertex : fragment);
    const char* text = source.c_str();
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &text, nullptr);
    glCompileShader(shader);
    glGetShaderInfoLog(shader, log.size(), nullptr, log.data());
    reason += log.data();
    glAttachShader(name_, shader);
    glDeleteShader(shader);
  }
  glLinkProgram(name_);
  GLint linked = GL_FALSE;
  glGetProgramiv(name_, GL_LINK_STATUS, &linked);
  if (linked == GL_TRUE) return;
  glGetProgramInfoLog(name_, log.size(), nullptr, log.data());
  throw Error(Fault::kUnsupported, "the graphics driver refused a shader (" + reason + log.data() +
                                       "); update it, or set LIBGL_ALWAYS_SOFTWARE=1");
}

Canvas::Canvas(bool antialias) {
  glGetIntegerv(GL_MAX_SAMPLES, &samples_);
  samples_ = antialias ? std::min(samples_, 4) : 0;
}

void Canvas::begin(glm::ivec2 size) {
  if (size != size_) {
    size_ = size;
    const auto attach = [&](const GlFramebuffer& to, const GlRenderbuffer& buffer, GLenum role,
                            GLenum format, GLint samples) {
      glBindFramebuffer(GL_FRAMEBUFFER, to.name());
      glBindRenderbuffer(GL_RENDERBUFFER, buffer.name());
      glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, size.x, size.y);
      glFramebufferRenderbuffer(GL_FRAMEBUFFER, role, GL_RENDERBUFFER, buffer.name());
      if (glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE) return;
      throw Error(Fault::kTooLarge, "the graphics driver cannot draw " + std::to_string(size.x) +
                                        "x" + std::to_string(size.y) +
                                        " pixels; give a smaller --size");
    };
    glBindFramebuffer(GL_FRAMEBUFFER, drawn_.name());
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, 0);
    attach(resolved_, resolved_colour_, GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    attach(drawn_, colour_, GL_COLOR_ATTACHMENT0, GL_RGBA8, samples_);
    attach(drawn_, depth_, GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, samples_);
  }
  glBindFramebuffer(GL_FRAMEBUFFER, drawn_.name());
  glViewport(0, 0, size.x, size.y);
}

void Canvas::resolve() const {
  glBindFramebuffer(GL_READ_FRAMEBUFFER, drawn_.name());
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved_.name());
  glBlitFramebuffer(0, 0, size_.x, size_.y, 0, 0, size_.x, size_.y, GL_COLOR_BUFFER_BIT,
                    GL_NEAREST);
  glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved_.name());
}

void Canvas::copy_to_window() const {
  resolve();
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  glBlitFramebuffer(0, 0, size_.x, size_.y, 0, 0, size_.x, size_.y, GL_COLOR_BUFFER_BIT,
                    GL_NEAREST);
}

Bytes Canvas::to_png() const {
  resolve();
  Bytes pixels(std::size_t{3} * size_.x * size_.y);
  glPixelStorei(GL_PACK_ALIGNMENT, 1);
  glReadPixels(0, 0, size_.x, size_.y, GL_RGB, GL_UNSIGNED_BYTE, pixels.data());
  Bytes png;
  const auto append = [](void* out, void* data, int size) {
    put_bytes(*static_cast<Bytes*>(out), ByteView(static_cast<std::uint8_t*>(data), size));
  };
  stbi_flip_vertically_on_write(1);
  if (stbi_write_png_to_func(append, &png, size_.x, size_.y, 3, pixels.data(), 3 * size_.x) == 0) {
    throw std::bad_alloc();
  }
  return png;
}

}  // namespace terrace::inline viewer
