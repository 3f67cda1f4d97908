// glTF 2.0's binary form, written as it is made. A glTF library would hold three more copies.

#include <bit>
#include <cmath>
#include <limits>
#include <nlohmann/json.hpp>

#include "mesh_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/geodesy/ground_axes.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline writers {
namespace {

static_assert(std::endian::native == std::endian::little);

using Float3 = std::array<float, 3>;

void describe_origin(const GridGeometry& grid, MapPoint middle, nlohmann::json& asset) {
  const GroundAxes axes = ground_axes(grid, middle);
  const MapPoint metres = ground_metres_per_unit(grid, middle);
  asset["extras"] = {{"crs", grid.crs},
                     {"origin", {middle.x, middle.y, 0}},
                     {"metres_per_unit", {metres.x, metres.y}},
                     {"axes", {{axes.x.x, axes.x.y}, {axes.y.x, axes.y.y}}}};
}

// With y up.
std::vector<Float3> local_points(const Mesh& mesh, const GridGeometry& grid) {
  std::vector<Float3> points;
  points.reserve(mesh.vertices.size());
  for (const MeshVertex& vertex : mesh.vertices) {
    const MapPoint place = map_point_of(vertex, grid);
    points.push_back({static_cast<float>(place.x), static_cast<float>(vertex.height.value),
                      static_cast<float>(-place.y)});
  }
  return points;
}

// Each is the mean of the faces around its vertex, weighted by their areas.
std::vector<Float3> vertex_normals(const std::vector<Float3>& points, const Mesh& mesh,
                                   const GridGeometry& grid) {
  std::vector<Float3> normals(points.size());
  for (const auto& triangle : mesh.triangles) {
    const auto face = facing_up(triangle, grid);
    const auto edge = [&](int corner, int axis) {
      return points[face[corner]][axis % 3] - points[face[0]][axis % 3];
    };
    for (int axis = 0; axis < 3; ++axis) {
      const float part =
          edge(1, axis + 1) * edge(2, axis + 2) - edge(1, axis + 2) * edge(2, axis + 1);
      for (const std::uint32_t vertex : face) normals[vertex][axis] += part;
    }
  }
  for (Float3& normal : normals) {
    const float length = std::hypot(normal[0], normal[1], normal[2]);
    normal = length > 0 ? Float3{normal[0] / length, normal[1] / length, normal[2] / length}
                        : Float3{0, 1, 0};
  }
  return normals;
}

// Describes a buffer of the points, then their normals, then the faces.
void describe_terrain(nlohmann::json& gltf, const std::vector<Float3>& points, std::size_t faces) {
  constexpr int kUnsignedInt = 5125;
  constexpr int kFloat = 5126;
  constexpr int kArrayBuffer = 34962;
  constexpr int kElementArrayBuffer = 34963;
  std::size_t offset = 0;
  for (int view = 0; view < 3; ++view) {
    const bool indices = view == 2;
    const std::size_t length = (indices ? faces : points.size()) * sizeof(Float3);
    gltf["bufferViews"][view] = {{"buffer", 0},
                                 {"byteOffset", offset},
                                 {"byteLength", length},
                                 {"target", indices ? kElementArrayBuffer : kArrayBuffer}};
    gltf["accessors"][view] = {{"bufferView", view},
                               {"componentType", indices ? kUnsignedInt : kFloat},
                               {"type", indices ? "SCALAR" : "VEC3"},
                               {"count", indices ? 3 * faces : points.size()}};
    offset += length;
  }
  gltf["buffers"][0]["byteLength"] = offset;
  for (int axis = 0; axis < 3; ++axis) {
    const auto [least, most] =
        std::ranges::minmax(points, {}, [&](const Float3& point) { return point[axis]; });
    gltf["accessors"][0]["min"][axis] = least[axis];
    gltf["accessors"][0]["max"][axis] = most[axis];
  }
  gltf["meshes"][0]["primitives"][0] = {
      {"attributes", {{"POSITION", 0}, {"NORMAL", 1}}}, {"indices", 2}, {"material", 0}};
  // glTF's default material is bare metal.
  gltf["materials"][0]["pbrMetallicRoughness"] = {{"baseColorFactor", {0.55, 0.52, 0.42, 1}},
                                                  {"metallicFactor", 0}};
  gltf["nodes"][0]["mesh"] = 0;
}

}  // namespace

void write_glb(OutputStream& out, const Mesh& mesh, const GridGeometry& grid) {
  nlohmann::json gltf = {{"asset", {{"version", "2.0"}, {"generator", "Terrace"}}}, {"scene", 0}};
  gltf["scenes"][0]["nodes"][0] = 0;
  gltf["nodes"][0]["name"] = "terrain";
  std::vector<Float3> points;
  GridGeometry ground;
  if (!mesh.triangles.empty()) {
    const MapPoint middle = middle_of(mesh, grid);
    describe_origin(grid, middle, gltf["asset"]);
    ground = in_metres_from(middle, grid);
    points = local_points(mesh, ground);
    describe_terrain(gltf, points, mesh.triangles.size());
  }
  std::string json = gltf.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  json.resize((json.size() + 3) / 4 * 4, ' ');

  constexpr std::size_t kFileHeadBytes = 12;
  constexpr std::size_t kChunkHeadBytes = 8;
  const std::size_t buffer = (2 * points.size() + mesh.triangles.size()) * sizeof(Float3);
  const std::size_t total =
      kFileHeadBytes + kChunkHeadBytes + json.size() + (buffer > 0 ? kChunkHeadBytes + buffer : 0);
  if (total > std::numeric_limits<std::uint32_t>::max()) {
    throw Error(Fault::kTooLarge,
                "a .glb file holds at most 4 GB; choose .ply, or allow more error");
  }
  out.text("glTF");
  out.binary(
      std::array{2U, static_cast<std::uint32_t>(total), static_cast<std::uint32_t>(json.size())});
  out.text("JSON" + json);
  if (buffer == 0) return;
  out.binary(static_cast<std::uint32_t>(buffer));
  out.binary(std::to_array("BIN"));
  for (const Float3& point : points) out.binary(point);
  for (const Float3& normal : vertex_normals(points, mesh, ground)) out.binary(normal);
  for (const auto& triangle : mesh.triangles) out.binary(facing_up(triangle, ground));
}

}  // namespace terrace::inline writers
