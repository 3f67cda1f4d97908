#include "terrace/writers/mesh_file.hpp"

#include <tiny_gltf.h>

#include <cstring>
#include <sstream>

#include "made_files.hpp"

namespace terrace {

class MeshFiles : public WithFiles {
 protected:
  template <class Number>
  static std::vector<Number> numbers_at(const void* bytes, std::size_t count) {
    std::vector<Number> numbers(count);
    std::memcpy(numbers.data(), bytes, count * sizeof(Number));
    return numbers;
  }

  static tinygltf::Model load_glb(const Bytes& bytes) {
    tinygltf::Model model;
    std::string error;
    std::string warning;
    EXPECT_TRUE(tinygltf::TinyGLTF().LoadBinaryFromMemory(&model, &error, &warning, bytes.data(),
                                                          static_cast<unsigned>(bytes.size())))
        << error;
    return model;
  }

  const Mesh mesh{{{{0, 0}, {-10'994.01}}, {{0, 2}, {0.1 + 0.2}}, {{2, 0}, {7}}}, {{0, 1, 2}}};
  const GridGeometry grid{.crs = "EPSG:4326",
                          .geographic = true,
                          .origin = {-71.1, 60},
                          .column = {1.0 / 1200, 0},
                          .row = {0, -1.0 / 1200}};
};

TEST_F(MeshFiles, ObjAndPlyKeepEveryBit) {
  write_mesh(folder / "a.OBJ", mesh, grid);
  const std::string text = bytes_of(folder / "a.OBJ");
  std::istringstream obj(text.substr(text.find("\nv ")));
  const Bytes ply = mesh_bytes(format_of(".ply"), mesh, grid);
  const std::uint8_t* body = &ply[as_text(ply).find("end_header\n") + 11];
  for (const auto& [at, height] : mesh.vertices) {
    const MapPoint place = grid.to_map({static_cast<double>(at.x), static_cast<double>(at.y)});
    std::vector<double> read(3);
    char tag = 0;
    obj >> tag >> read[0] >> read[1] >> read[2];
    EXPECT_THAT(read, ::testing::ElementsAre(place.x, place.y, height.value));
    EXPECT_EQ(numbers_at<double>(body, 3), read);
    body += 3 * sizeof(double);
  }
  EXPECT_TRUE(text.ends_with("\nf 1 2 3\n"));
  EXPECT_THAT(numbers_at<int>(body + 1, 3), ::testing::ElementsAre(0, 1, 2));
  EXPECT_EQ(body + 13, ply.data() + ply.size());
}

TEST_F(MeshFiles, FaceUpOnAMirroredGrid) {
  GridGeometry mirrored = grid;
  mirrored.row.y *= -1;
  EXPECT_TRUE(as_text(mesh_bytes(format_of(".obj"), mesh, mirrored)).ends_with("\nf 1 3 2\n"));
}

TEST_F(MeshFiles, GlbIsInLocalMetresWithYUp) {
  Mesh level = mesh;
  for (MeshVertex& vertex : level.vertices) vertex.height = {7};
  const tinygltf::Model model = load_glb(mesh_bytes(format_of(".glb"), level, grid));
  const auto first_of = [&](const char* attribute) {
    const int accessor = model.meshes.at(0).primitives.at(0).attributes.at(attribute);
    const auto& view = model.bufferViews[model.accessors[accessor].bufferView];
    return numbers_at<float>(&model.buffers[0].data[view.byteOffset], 3);
  };
  EXPECT_THAT(first_of("POSITION"),
              ::testing::Pointwise(::testing::FloatNear(0.05F), {-46.5F, 7.0F, -92.84F}));
  EXPECT_THAT(first_of("NORMAL"), ::testing::ElementsAre(0, 1, 0));
  EXPECT_EQ(model.asset.extras.Get("origin").Get(0).GetNumberAsDouble(), grid.to_map({1, 1}).x);
}

TEST_F(MeshFiles, MayBeEmpty) {
  EXPECT_TRUE(load_glb(mesh_bytes(format_of(".glb"), {}, grid)).meshes.empty());
  EXPECT_THAT(std::string(as_text(mesh_bytes(format_of(".ply"), {}, grid))),
              HasSubstr("element vertex 0\n"));
}

}  // namespace terrace
