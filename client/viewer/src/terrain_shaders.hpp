#pragma once

// GLSL. Positions are in metres from the eye, and colours are sRGB.

#include <string_view>

namespace terrace::inline viewer {

inline constexpr std::string_view kSceneryShader = R"(
uniform mat3 camera_axes;   // right, up, forward
uniform vec2 projection;    // from metres, or from tangents in perspective, to half pictures
uniform bool is_map;
uniform bool is_globe;
uniform vec3 eye;           // roughly, from the Earth's centre
uniform vec3 eye_up;
uniform float eye_altitude;

const vec3 kHaze = vec3(0.80, 0.86, 0.92);
const float kEarthRadius = 6378137.0;
const vec3 kToSphere = vec3(1.0, 1.0, 1.0033641);

// 0 in the air, 1 in space.
float spaceness() { return is_globe ? smoothstep(20e3, 400e3, eye_altitude) : 0.0; }
)";

// Four vertices as a strip, with no attributes.
inline constexpr std::string_view kSkyVertexShader = R"(
out vec2 screen;
void main() {
  screen = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
  gl_Position = vec4(screen, 0.0, 1.0);
}
)";

inline constexpr std::string_view kSkyFragmentShader = R"(
in vec2 screen;
out vec4 colour;
void main() {
  vec3 aside = camera_axes * vec3(screen / projection, 0.0);
  vec3 ray = normalize(camera_axes[2] + (is_map ? vec3(0.0) : aside));
  float rise = dot(ray, eye_up);
  if (is_globe) rise += sqrt(max(2.0 * eye_altitude / kEarthRadius, 0.0));
  vec3 sky = rise > 0.0 ? mix(kHaze, vec3(0.27, 0.47, 0.76), 1.0 - exp(-4.5 * rise))
                        : mix(kHaze, vec3(0.17, 0.21, 0.27), smoothstep(0.0, 0.9, -rise));

  vec3 start = (eye + (is_map ? aside : vec3(0.0))) * kToSphere;
  vec3 way = normalize(ray * kToSphere);
  float graze = max(length(start + way * max(-dot(start, way), 0.0)) - kEarthRadius, 0.0);
  float thickness = 25e3 + 0.004 * min(eye_altitude, 15e6);
  vec3 space = vec3(0.02, 0.025, 0.045) + vec3(0.20, 0.38, 0.80) * exp(-graze / thickness) +
               vec3(0.45, 0.40, 0.15) * exp(-3.0 * graze / thickness);
  colour = vec4(mix(sky, space, spaceness()), 1.0);
}
)";

inline constexpr std::string_view kTerrainVertexShader = R"(
layout(location = 0) in ivec3 position;
layout(location = 1) in vec3 back;
layout(location = 2) in vec2 cell_in;
layout(location = 3) in vec2 heights;
layout(location = 4) in vec4 slopes;

uniform ivec3 anchor;       // a position near the eye
uniform vec3 anchor_offset;
uniform float quantum;
uniform float remaining;    // 1 - phase
uniform vec2 exaggerations;
uniform float near;
uniform bool is_water;      // this pass flattens the mesh to sea level
uniform bool is_curved;

centroid out vec3 place;
centroid out vec2 cell;
centroid out float height;
centroid out vec2 slope;

void main() {
  // A vertex that stays put must land on the same bits whatever `remaining` is; mix() would not.
  place = (vec3(position - anchor) + remaining * back) * quantum + anchor_offset;
  vec2 ends = heights * exaggerations;
  if (is_water) {
    vec3 up = is_curved ? normalize((eye + place) * kToSphere * kToSphere) : eye_up;
    place -= up * (ends.y + remaining * (ends.x - ends.y));
  }
  cell = cell_in;
  height = heights.y + remaining * (heights.x - heights.y);
  slope = mix(slopes.zw * exaggerations.y, slopes.xy * exaggerations.x, remaining);
  vec3 seen = place * camera_axes;
  gl_Position = is_map ? vec4(seen.xy * projection, 0.0, 1.0)
                       : vec4(seen.xy * projection, seen.z - 2.0 * near, seen.z);
}
)";

inline constexpr std::string_view kTerrainFragmentShader = R"(
centroid in vec3 place;
centroid in vec2 cell;
centroid in float height;
centroid in vec2 slope;
out vec4 colour;

uniform sampler2D covers;
uniform bool has_covers;
uniform float level;
uniform vec4 clip;             // least and most cell
uniform vec2 height_range;
uniform float pixel_size;      // metres on a map, radians in perspective
uniform float shading_scale;   // metres a pixel beyond which slopes are steepened to stay legible
uniform float depth_shift;
uniform vec2 haze;             // the distance at which it starts, and its length
uniform float contour_interval;
uniform bool has_sea;
uniform bool is_water;
uniform bool is_wire;
uniform bool by_level;

vec3 land_tint(float share) {
  const vec3 kStops[8] = vec3[](
      vec3(0.30, 0.45, 0.32), vec3(0.40, 0.53, 0.36), vec3(0.56, 0.62, 0.43),
      vec3(0.71, 0.69, 0.52), vec3(0.72, 0.65, 0.54), vec3(0.70, 0.66, 0.63),
      vec3(0.90, 0.90, 0.92), vec3(0.96, 0.97, 1.00));
  float along = clamp(share, 0.0, 0.9999) * 7.0;
  return mix(kStops[int(along)], kStops[int(along) + 1], fract(along));
}

vec3 sea_tint(float depth) {
  vec3 shelf = mix(vec3(0.36, 0.62, 0.72), vec3(0.18, 0.43, 0.64), 1.0 - exp(-depth / 350.0));
  return mix(shelf, vec3(0.06, 0.19, 0.40), smoothstep(0.0, 6500.0, depth));
}

vec3 tint(float steepness) {
  if (by_level) return 0.68 + 0.22 * cos(level * 2.4 + vec3(3.1, 5.2, 1.0));
  float lowest = has_sea ? max(height_range.x, 0.0) : height_range.x;
  float relief = max(height_range.y - lowest, 1e-3);
  float share = max(height - lowest, 0.0) / relief;
  // Only real mountains reach the snow.
  share = pow(share, is_globe && has_sea ? 0.6 : 1.0) * mix(0.72, 1.04, smoothstep(300.0, 2500.0, relief));
  return mix(land_tint(share), vec3(0.55, 0.50, 0.46), 0.55 * smoothstep(0.55, 1.2, steepness));
}

// A warm sun in the west-north-west, and a cool sky.
vec3 light(vec2 rise) {
  vec3 normal = normalize(vec3(-rise, 1.0));
  float sun = smoothstep(-0.15, 1.08, dot(normal, vec3(-0.80, 0.36, 0.48)));
  float sky = 0.35 + 0.55 * normal.z + 0.12 * normal.y;
  return pow(vec3(1.46, 1.30, 1.02) * sun + vec3(0.15, 0.23, 0.42) * sky, vec3(1.0 / 1.9));
}

// Lines fade where they would crowd.
float contour(float interval, float width) {
  float count = height / interval;
  float per_pixel = max(fwidth(count), 1e-7);
  float pixels = abs(fract(count + 0.5) - 0.5) / per_pixel;
  return (1.0 - smoothstep(width - 0.5, width + 0.5, pixels)) *
         (1.0 - smoothstep(0.15, 0.4, per_pixel)) * step(1e-6, per_pixel);
}

void main() {
  float lines = contour_interval > 0.0
      ? max(0.35 * contour(contour_interval, 0.5), 0.6 * contour(5.0 * contour_interval, 0.8)) : 0.0;
  if (any(lessThan(cell, clip.xy)) || any(greaterThan(cell, clip.zw))) discard;
  if (has_covers) {
    ivec2 texel = clamp(ivec2(cell + (level > 0.0 ? 0.0 : 0.5)), 0, 255);
    if (int(texelFetch(covers, texel, 0).r * 255.0 + 0.5) == 1) discard;  // Cover::kVoid
  }
  bool wet = has_sea && height < 0.0;
  if (is_water && !wet) discard;

  float depth = dot(place, camera_axes[2]);
  float scale = is_map ? pixel_size : pixel_size * depth;
  vec2 rise = slope * max(1.0, sqrt(scale / shading_scale));
  vec3 shade = wet && !by_level ? sea_tint(-height) * mix(vec3(1.0), light(rise), 0.55)
                                : tint(length(slope)) * light(rise);
  shade = mix(shade, vec3(0.25, 0.15, 0.08), lines);
  if (is_wire) shade *= 0.45;

  float air = is_map ? 0.0 : 1.0 - exp(-max(length(place) - haze.x, 0.0) / haze.y);
  shade = mix(shade, mix(vec3(0.55, 0.68, 0.88), kHaze, air), 0.92 * air * (1.0 - spaceness()));
  if (is_globe) {
    float facing = abs(dot(normalize(eye + place), is_map ? camera_axes[2] : normalize(place)));
    shade = mix(shade, vec3(0.58, 0.74, 0.95), spaceness() * 0.85 * pow(1.0 - facing, 4.0));
  }
  colour = vec4(shade, 1.0);
  // Logarithmic, so that one depth buffer serves from a metre to orbit.
  gl_FragDepth = log2(1.0 + max(depth + depth_shift, 0.0) * (is_wire ? 0.997 : 1.0)) / 32.0;
}
)";

}  // namespace terrace::inline viewer
