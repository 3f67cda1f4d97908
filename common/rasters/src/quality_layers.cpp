#include "quality_layers.hpp"

#include <map>
#include <set>

#include "terrace/files/spelling.hpp"

namespace terrace::inline rasters {
namespace {

// From ASTER GDEM, AW3D30, Copernicus, TanDEM-X, ArcticDEM and REMA, NASADEM, GEBCO, ETOPO, GTOPO30
// and GMTED, and the plain words.
bool names_quality(std::string_view word) {
  return is_one_of(
      word, {"num",      "msk",    "stk",    "edm",     "flm",       "hem",        "wbm",
             "acm",      "src",    "amp",    "am2",     "com",       "cov",        "lsm",
             "wam",      "count",  "mad",    "mindate", "maxdate",   "matchtag",   "bitmask",
             "datamask", "browse", "ortho",  "shade",   "hillshade", "swb",        "err",
             "tid",      "sid",    "std",    "mask",    "error",     "qa",         "quality",
             "density",  "slope",  "aspect", "stddev",  "intensity", "confidence", "uncertainty"});
}

std::string base_name(const SourceFile& file) {
  return lower_case(std::filesystem::path(file.name).filename().string());
}

// What stands before the word that marks a layer; empty if there is no such word. A file that the
// user named has it only as the last word before its extension.
std::optional<std::string> stem_before_mark(const SourceFile& file) {
  const std::string name = base_name(file);
  std::vector<std::string_view> words;
  split_fields(name, "_-. ", words);
  for (std::size_t i = words.size(); i-- > 0;) {
    if (file.named && i + 2 < words.size()) break;
    if (!names_quality(words[i])) continue;
    const auto start = static_cast<std::size_t>(words[i].data() - name.data());
    return name.substr(0, start == 0 ? 0 : start - 1);
  }
  return std::nullopt;
}

std::vector<double> probed(const Source& source) {
  constexpr std::int64_t kAcross = 12;
  std::vector<double> heights;
  const Window& all = source.window();
  for_each_chunk(all, all.x1 / kAcross + 1, all.y1 / kAcross + 1, [&](const Window& chunk) {
    source.read({chunk.x0, chunk.y0, chunk.x0 + 1, chunk.y0 + 1}, {&heights.emplace_back(), 1});
  });
  return heights;
}

// Whether they mostly differ by over a quarter of all that they span.
bool are_unlike(const Source& a, const Source& b) {
  const std::vector<double> first = probed(a);
  const std::vector<double> second = probed(b);
  std::vector<double> gaps;
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (std::isnan(first[i] + second[i])) continue;
    gaps.push_back(std::abs(first[i] - second[i]));
    lowest = std::min({lowest, first[i], second[i]});
    highest = std::max({highest, first[i], second[i]});
  }
  constexpr std::size_t kLeastProbes = 16;
  std::ranges::sort(gaps);
  return gaps.size() >= kLeastProbes && gaps[gaps.size() / 2] > (highest - lowest) / 4;
}

}  // namespace

void leave_out_quality_layers(std::vector<SourceFile>& files, ImportReport& notes) {
  std::set<std::string> plain;
  for (const SourceFile& file : files) {
    const bool document = is_one_of(extension_of(file.name), {".xml", ".txt", ".pdf", ".json"});
    if (!stem_before_mark(file) && !document) plain.insert(base_name(file));
  }
  std::erase_if(files, [&](const SourceFile& file) {
    const std::optional<std::string> stem = stem_before_mark(file);
    const auto heights = stem ? plain.lower_bound(*stem) : plain.end();
    if (heights == plain.end() || !heights->starts_with(*stem)) return false;
    notes.notices.push_back(in_quotes(file.name) + " is named as a layer that goes with " +
                            in_quotes(*heights) +
                            ", and is left out; if it does hold heights, import it alone");
    return true;
  });
}

void refuse_unlike_layers(const std::deque<Source>& sources) {
  std::map<std::tuple<double, double, std::int64_t, std::int64_t>, const Source*> by_place;
  for (const Source& source : sources) {
    if (source.file().named) continue;
    const MapPoint origin = source.geometry().origin;
    const Source*& earlier = by_place[{origin.x, origin.y, source.window().x1, source.window().y1}];
    if (earlier != nullptr && earlier->geometry() == source.geometry() &&
        are_unlike(*earlier, source)) {
      source.file().refuse("and " + in_quotes(earlier->file().name) +
                           " are layers of one grid with unlike values; unpack them if need be, "
                           "and name the one that holds heights");
    }
    earlier = &source;
  }
}

}  // namespace terrace::inline rasters
