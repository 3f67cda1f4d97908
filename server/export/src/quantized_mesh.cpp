#include "quantized_mesh.hpp"

#include <bit>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <glm/trigonometric.hpp>
#include <limits>
#include <utility>
#include "terrace/base/sort_by.hpp"
#include "terrace/core/wgs84.hpp"

namespace terrace::inline exports {
namespace {

constexpr glm::dvec3 kRadii{wgs84::kEquatorRadius, wgs84::kEquatorRadius, wgs84::kPoleRadius};
constexpr std::uint8_t kNormalsExtension = 1;

// The format numbers vertices in order of first use.
struct NumberedMesh {
  std::vector<QuantizedVertex> vertices;
  std::vector<int> indices;
};

// Strips that run to and fro keep the differences between vertices small, for gzip.
NumberedMesh numbered(const GreedyMesh& mesh) {
  std::vector<GreedyMesh::Triangle> triangles = mesh.triangles();
  const int strip = kQuantizedSide / static_cast<int>(std::sqrt(mesh.vertices().size()));
  stable_sort_by(triangles, [&](const GreedyMesh::Triangle& triangle) {
    std::pair<int, int> sum;
    for (const int corner : triangle) {
      sum = {sum.first + mesh.vertices()[corner].u, sum.second + mesh.vertices()[corner].v};
    }
    const int row = sum.second / (3 * strip);
    constexpr std::int64_t kSums = 3 * kQuantizedSide + 1;
    const std::int64_t along = row % 2 == 0 ? sum.first : kSums - 1 - sum.first;
    return (row * kSums + along) * kSums + sum.second;
  });
  NumberedMesh result;
  std::vector<int> numbers(mesh.vertices().size(), -1);
  for (const GreedyMesh::Triangle& triangle : triangles) {
    for (const int corner : triangle) {
      if (numbers[corner] < 0) {
        numbers[corner] = static_cast<int>(result.vertices.size());
        result.vertices.push_back(mesh.vertices()[corner]);
      }
      result.indices.push_back(numbers[corner]);
    }
  }
  return result;
}

// In Earth-centred coordinates.
struct LocalAxes {
  explicit LocalAxes(LonLat place) {
    const double lon = glm::radians(place.lon);
    const double lat = glm::radians(place.lat);
    east = {-std::sin(lon), std::cos(lon), 0};
    up = {std::cos(lat) * east.y, -std::cos(lat) * east.x, std::sin(lat)};
    north = glm::cross(up, east);
  }
  [[nodiscard]] glm::dvec3 position(double height) const {
    return kRadii * glm::normalize(kRadii * up) + height * up;
  }

  glm::dvec3 east{};
  glm::dvec3 north{};
  glm::dvec3 up{};
};

void put_double(Bytes& out, double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  put_u32(out, static_cast<std::uint32_t>(bits));
  put_u32(out, static_cast<std::uint32_t>(bits >> 32));
}

void put_vector(Bytes& out, glm::dvec3 vector) {
  for (int axis = 0; axis < 3; ++axis) put_double(out, vector[axis]);
}

// A point that is below the horizon only when all positions are, on a unit sphere's scale.
glm::dvec3 occlusion_point(const std::vector<glm::dvec3>& positions, glm::dvec3 centre) {
  // A hemisphere has no such point, and one this far out is hidden only from right behind it.
  constexpr double kLeastCosine = 1e-6;
  const glm::dvec3 direction = glm::normalize(centre / kRadii);
  double cosine = 1;
  for (const glm::dvec3& position : positions) {
    const glm::dvec3 scaled = position / kRadii;
    // Of the angle from the direction to the position, plus that from there to its own horizon.
    const double length = glm::length(scaled);
    const double lifted = std::max(1.0, length);
    const double sines =
        glm::length(glm::cross(scaled, direction)) * std::sqrt(lifted * lifted - 1);
    cosine = std::min(cosine, (glm::dot(scaled, direction) - sines) / (length * lifted));
  }
  return direction / std::max(cosine, kLeastCosine);
}

void put_header(Bytes& out, const std::vector<glm::dvec3>& positions, float lowest, float highest) {
  glm::dvec3 least = positions.front();
  glm::dvec3 most = least;
  for (const glm::dvec3& position : positions) {
    least = glm::min(least, position);
    most = glm::max(most, position);
  }
  const glm::dvec3 centre = (least + most) / 2.0;
  double radius = 0;
  for (const glm::dvec3& position : positions)
    radius = std::max(radius, glm::distance(position, centre));
  put_vector(out, centre);
  put_u32(out, std::bit_cast<std::uint32_t>(lowest));
  put_u32(out, std::bit_cast<std::uint32_t>(highest));
  put_vector(out, centre);
  put_double(out, radius);
  put_vector(out, occlusion_point(positions, centre));
}

void put_differences(Bytes& out, const std::vector<int>& values) {
  int before = 0;
  for (const int value : values) {
    const int difference = value - std::exchange(before, value);
    put_u16(out, static_cast<std::uint16_t>(difference < 0 ? -2 * difference - 1 : 2 * difference));
  }
}

void put_triangles(Bytes& out, const std::vector<int>& indices) {
  put_u32(out, static_cast<std::uint32_t>(indices.size() / 3));
  int unused = 0;
  for (const int index : indices) {
    put_u16(out, static_cast<std::uint16_t>(unused - index));
    if (index == unused) ++unused;
  }
}

void put_border(Bytes& out, const std::vector<int>& coordinates, int border) {
  put_u32(out, static_cast<std::uint32_t>(std::ranges::count(coordinates, border)));
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    if (coordinates[i] == border) put_u16(out, static_cast<std::uint16_t>(i));
  }
}

// Projects the normal on an octahedron, whose lower half is folded out.
void put_normal(Bytes& out, glm::dvec3 normal) {
  normal /= std::abs(normal.x) + std::abs(normal.y) + std::abs(normal.z);
  for (const auto& [own, other] : {std::pair{normal.x, normal.y}, std::pair{normal.y, normal.x}}) {
    const double folded = normal.z < 0 ? std::copysign(1 - std::abs(other), own) : own;
    out.push_back(static_cast<std::uint8_t>(std::lrint((folded + 1) * 127.5)));
  }
}

}  // namespace

Export encode_quantized_mesh(GlobeTile tile, const GreedyMesh& mesh, const NormalAt& normal_at) {
  const auto [vertices, indices] = numbered(mesh);
  const auto [low, high] = std::ranges::minmax(vertices, {}, &QuantizedVertex::height);
  const auto lowest = static_cast<float>(low.height);
  const auto highest = static_cast<float>(high.height);
  const double step = (double{highest} - lowest) / kQuantizedSide;

  Export file;
  std::array<std::vector<int>, 3> columns;
  auto& [us, vs, steps] = columns;
  std::vector<glm::dvec3> positions;
  Bytes normals;
  for (const QuantizedVertex& vertex : vertices) {
    us.push_back(vertex.u);
    vs.push_back(vertex.v);
    const double exact = step > 0 ? (vertex.height - lowest) / step : 0;
    steps.push_back(static_cast<int>(std::lrint(std::clamp<double>(exact, 0, kQuantizedSide))));
    const double height = lowest + steps.back() * step;
    file.max_error.value = std::max(file.max_error.value, std::abs(height - vertex.height));
    const LocalAxes axes(tile.place(vertex.u, vertex.v));
    positions.push_back(axes.position(height));
    if (normal_at) {
      const glm::dvec3 local = normal_at(vertex.u, vertex.v);
      put_normal(normals, local.x * axes.east + local.y * axes.north + local.z * axes.up);
    }
  }

  Bytes& out = file.bytes;
  put_header(out, positions, lowest, highest);
  put_u32(out, static_cast<std::uint32_t>(vertices.size()));
  for (const std::vector<int>& column : columns) put_differences(out, column);
  put_triangles(out, indices);
  for (const int border : {0, kQuantizedSide}) {
    put_border(out, us, border);
    put_border(out, vs, border);
  }
  if (normal_at) {
    out.push_back(kNormalsExtension);
    put_u32(out, static_cast<std::uint32_t>(normals.size()));
    put_bytes(out, normals);
  }
  return file;
}

}  // namespace terrace::inline exports
