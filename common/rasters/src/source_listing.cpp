#include "source_listing.hpp"

#include <algorithm>

#include "terrace/core/limits.hpp"
#include "terrace/files/spelling.hpp"
#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline rasters {
namespace {

// Inflating checks a stream's length and checksum only if it is read from end to end.
void check_packing(const SourceFile& file) {
  const GdalScope gdal;
  const GdalFile stream(VSIFOpenL(file.path.c_str(), "rb"));
  std::vector<char> buffer(std::size_t{1} << 18);
  while (stream && VSIFReadL(buffer.data(), 1, buffer.size(), stream.get()) == buffer.size()) {
  }
  if (!stream || gdal.failed()) file.refuse_as_damaged(gdal.detail());
}

class SourceLister {
 public:
  void add(SourceFile file, int depth) {
    constexpr int kDeepest = 16;
    if (depth > kDeepest) file.refuse("is nested too deeply; remove the link that loops");
    const std::string lower = lower_case(file.name);
    const std::string extension = extension_of(lower);
    VSIStatBufL status{};
    if (VSIStatL(file.path.c_str(), &status) != 0) file.refuse_as_damaged(" (a broken link)");
    if (VSI_ISDIR(status.st_mode)) {
      // Some formats, such as Esri's binary grid, are folders.
      const GdalScope probing;
      if (!open_raster(file.path)) return add_contents(file, depth);
    } else if (!VSI_ISREG(status.st_mode)) {
      if (file.named) file.refuse("is not a regular file; save it to one first");
      return;
    } else if (extension == ".zip") {
      return add_archive(file, "/vsizip/", depth);
    } else if (extension == ".tar" || extension == ".tgz" || lower.ends_with(".tar.gz")) {
      if (extension != ".tar") check_packing({file.name, "/vsigzip/" + file.path});
      return add_archive(file, "/vsitar/", depth);
    } else {
      if (extension == ".gz") file.path = "/vsigzip/" + file.path;
      if (file.path.starts_with("/vsi")) check_packing(file);
    }
    if (files.size() == limits::kMaxSources) {
      file.refuse("is one file past the limit of " + std::to_string(limits::kMaxSources) +
                      "; import them in batches",
                  Fault::kTooLarge);
    }
    files.push_back(std::move(file));
  }

  std::vector<SourceFile> files;

 private:
  void add_archive(const SourceFile& file, const std::string& system, int depth) {
    const GdalScope gdal;
    const SourceFile inside{file.name, system + "{" + file.path + "}"};
    if (CPLStringList(VSIReadDir(inside.path.c_str())).empty()) file.refuse_as_damaged("");
    add_contents(inside, depth);
  }

  void add_contents(const SourceFile& folder, int depth) {
    CPLStringList listed(VSIReadDir(folder.path.c_str()));
    if (listed.empty() && !folder.path.starts_with("/vsi")) local_file(folder.path);
    std::vector<std::string> names(listed.List(), listed.List() + listed.size());
    std::ranges::sort(names);
    for (const std::string& name : names) {
      if (name.starts_with('.') || name == "__MACOSX" || is_side_file(name)) continue;
      add({(std::filesystem::path(folder.name) / name).string(), folder.path + "/" + name, false},
          depth + 1);
    }
  }
};

}  // namespace

bool is_side_file(const std::string& path) {
  return is_one_of(extension_of(path), {".aux", ".blw", ".clr", ".hdr", ".msk", ".num", ".ovr",
                                        ".pgw", ".prj", ".rrd", ".sgrd", ".stx", ".tfw", ".wld"}) ||
         lower_case(path).ends_with(".aux.xml");
}

std::vector<SourceFile> list_source_files(const std::vector<std::filesystem::path>& paths) {
  const GdalScope gdal;
  SourceLister lister;
  for (const auto& path : paths) {
    SourceFile file = local_file(path);
    // A shell's wildcard brings side files along.
    if (paths.size() == 1 || !is_side_file(file.name)) lister.add(std::move(file), 0);
  }
  return std::move(lister.files);
}

}  // namespace terrace::inline rasters
