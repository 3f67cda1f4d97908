#include <tiny_gltf.h>

#include <cmath>
#include <limits>
#include <sstream>

#include "mesh_writers.hpp"
#include "terrace/core/error.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace {
namespace {

using Float3 = std::array<float, 3>;

// Each is the mean of the faces around its vertex, weighted by their areas.
std::vector<Float3> vertex_normals(const std::vector<Float3>& points,
                                   const std::vector<std::array<std::uint32_t, 3>>& faces) {
  std::vector<Float3> normals(points.size());
  for (const auto& face : faces) {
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

// Appends positions, normals or faces to the model's buffer, and returns their accessor.
template <class Number>
int add_accessor(tinygltf::Model& model, const std::vector<std::array<Number, 3>>& triples) {
  constexpr bool kIndices = std::is_integral_v<Number>;
  std::vector<unsigned char>& data = model.buffers.front().data;
  const auto* bytes = reinterpret_cast<const unsigned char*>(triples.data());
  tinygltf::BufferView& view = model.bufferViews.emplace_back();
  view.buffer = 0;
  view.byteOffset = data.size();
  view.byteLength = triples.size() * sizeof triples.front();
  view.target = kIndices ? TINYGLTF_TARGET_ELEMENT_ARRAY_BUFFER : TINYGLTF_TARGET_ARRAY_BUFFER;
  data.insert(data.end(), bytes, bytes + view.byteLength);

  tinygltf::Accessor& accessor = model.accessors.emplace_back();
  accessor.bufferView = static_cast<int>(model.bufferViews.size()) - 1;
  accessor.componentType =
      kIndices ? TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT : TINYGLTF_COMPONENT_TYPE_FLOAT;
  accessor.type = kIndices ? TINYGLTF_TYPE_SCALAR : TINYGLTF_TYPE_VEC3;
  accessor.count = triples.size() * (kIndices ? 3 : 1);
  for (int axis = 0; axis < 3 && !kIndices; ++axis) {
    const auto [least, most] =
        std::ranges::minmax(triples, {}, [&](const auto& t) { return t[axis]; });
    accessor.minValues.push_back(least[axis]);
    accessor.maxValues.push_back(most[axis]);
  }
  return accessor.bufferView;
}

void add_terrain(tinygltf::Model& model, const Mesh& mesh, const GridGeometry& grid) {
  Window window;
  for (const auto& [at, height] : mesh.vertices)
    window = window.joined({at.x, at.y, at.x + 1, at.y + 1});
  const MapPoint origin = grid.to_map(centre_of(window));
  const MapPoint metres = grid.metres_per_unit(origin);
  const auto list = [](std::initializer_list<double> numbers) {
    return tinygltf::Value(tinygltf::Value::Array(numbers.begin(), numbers.end()));
  };
  model.asset.extras =
      tinygltf::Value(tinygltf::Value::Object{{"crs", tinygltf::Value(grid.crs)},
                                              {"origin", list({origin.x, origin.y, 0})},
                                              {"metres_per_unit", list({metres.x, metres.y})}});

  std::vector<Float3> points;
  points.reserve(mesh.vertices.size());
  for (const MeshVertex& vertex : mesh.vertices) {
    const MapPoint place = map_point_of(vertex, grid);
    points.push_back({static_cast<float>((place.x - origin.x) * metres.x),
                      static_cast<float>(vertex.height.value),
                      static_cast<float>((origin.y - place.y) * metres.y)});
  }
  auto faces = mesh.triangles;
  for (auto& face : faces) face = facing_up(face, grid);

  model.buffers.emplace_back();
  tinygltf::Primitive& primitive = model.meshes.emplace_back().primitives.emplace_back();
  primitive.mode = TINYGLTF_MODE_TRIANGLES;
  primitive.attributes["POSITION"] = add_accessor(model, points);
  primitive.attributes["NORMAL"] = add_accessor(model, vertex_normals(points, faces));
  primitive.indices = add_accessor(model, faces);
  // glTF's default material is bare metal.
  primitive.material = 0;
  tinygltf::PbrMetallicRoughness& ground = model.materials.emplace_back().pbrMetallicRoughness;
  ground.baseColorFactor = {0.55, 0.52, 0.42, 1};
  ground.metallicFactor = 0;
  model.nodes.front().mesh = 0;
}

}  // namespace

void write_glb(OutputStream& out, const Mesh& mesh, const GridGeometry& grid) {
  constexpr std::size_t kRoomForJson = std::size_t{1} << 20;
  if ((2 * mesh.vertices.size() + mesh.triangles.size()) * sizeof(Float3) >
      std::numeric_limits<std::uint32_t>::max() - kRoomForJson) {
    throw Error(Fault::kTooLarge,
                "a .glb file holds at most 4 GB; choose .ply, or allow more error");
  }
  tinygltf::Model model;
  model.asset.version = "2.0";
  model.asset.generator = "Terrace";
  model.nodes.emplace_back().name = "terrain";
  model.scenes.emplace_back().nodes = {0};
  model.defaultScene = 0;
  if (!mesh.triangles.empty()) add_terrain(model, mesh, grid);
  std::ostringstream stream;
  if (!tinygltf::TinyGLTF().WriteGltfSceneToStream(&model, stream, false, true) || !stream) {
    throw Error(Fault::kTooLarge, "the .glb file does not fit in memory; choose .ply");
  }
  out.text(stream.view());
}

}  // namespace terrace
