#pragma once

// Reads vectors.txt, whose first lines tell its form.

#include <fstream>
#include <sstream>

#include "stacks.hpp"
#include "terrace/seal/patches.hpp"

namespace terrace::testing {

inline std::uint32_t wanted_checksum(const GridShape& shape, const std::vector<Ticks>& heights) {
  Bytes bytes;
  for (std::size_t i = 0; i < heights.size(); ++i) {
    if (shape.wants(i)) put_u32(bytes, static_cast<std::uint32_t>(heights[i]));
  }
  return checksum(bytes);
}

inline Bytes read_hex(std::istream& words) {
  Bytes bytes;
  std::string text;
  words >> text;
  for (std::size_t i = 0; i + 1 < text.size(); i += 2) {
    bytes.push_back(static_cast<std::uint8_t>(std::stoi(text.substr(i, 2), nullptr, 16)));
  }
  return bytes;
}

struct VectorResults {
  int checks = 0;
  std::string wrong;  // a line for each check that failed
};

inline VectorResults check_vectors(const char* path) {
  VectorResults results;
  std::ifstream file(path);
  std::string name;
  GridShape shape;
  Stack stack;
  Bytes patches;
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    std::string word;
    words >> word;
    if (word == "grid") {
      shape = {};
      stack = {};
      patches = {};
      words >> name >> shape.width >> shape.height;
    } else if (word == "wanted") {
      const Bytes bits = read_hex(words);
      for (std::size_t i = 0; i < shape.size(); ++i)
        shape.wanted.push_back(bits.at(i / 8) >> i % 8 & 1);
    } else if (word == "prefix") {
      stack.prefix = read_hex(words);
    } else if (word == "seal") {
      stack.seals.push_back(read_hex(words));
    } else if (word == "patches") {
      patches = read_hex(words);
    } else if (word == "check") {
      std::size_t length = 0;
      Ticks error = 0;
      std::uint32_t sum = 0;
      words >> length >> error >> sum;
      const Stack part = stack.seals.empty() ? stack : stack.cut(stack.seals.size() - 1, length);
      std::vector<Ticks> heights = decode_grid(part.view(), shape);
      apply_patches(patches, {0, 0, shape.width, shape.height}, heights);
      ++results.checks;
      if (patched_error({bound_of(part.view()).error}, read_patch_facts(patches)) != error ||
          wanted_checksum(shape, heights) != sum) {
        results.wrong.append(name).append(": ").append(line).append("\n");
      }
    }
  }
  return results;
}

}  // namespace terrace::testing
