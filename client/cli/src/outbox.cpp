#include "outbox.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

#include "terrace/core/bytes.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/files/spelling.hpp"

namespace terrace::inline client_cli {
namespace {

namespace fs = std::filesystem;

constexpr int kOutboxVersion = 1;
constexpr const char* kTermsFile = "edit.json";
constexpr const char* kRasterFolder = "raster";

fs::path outbox_folder(const ClientOptions& options) {
  if (!options.cache_folder.empty() && options.cache_folder != default_cache_folder())
    return options.cache_folder / "outbox";
  for (const auto& [variable, rest] : {std::pair{"XDG_DATA_HOME", ""}, {"HOME", ".local/share"}}) {
    const char* value = secure_getenv(variable);
    if (value != nullptr && value[0] == '/') return fs::path(value) / rest / "terrace/outbox";
  }
  throw Error(Fault::kBadRequest,
              "there is no home folder for the outbox; name a folder with --cache");
}

// Bytes, since a user's text need not be UTF-8.
Json text_json(const std::string& text) {
  return Bytes(text.begin(), text.end());
}

std::string text_from(const Json& json) {
  return std::string(as_text(json.get<Bytes>()));
}

template <class Value>
Json optional_json(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

template <class Value>
void read_optional(const Json& json, std::optional<Value>& value) {
  if (!json.is_null()) value = json.get<Value>();
}

Json terms_json(const PushJob& job, const std::string& token) {
  const SourceOptions& source = job.source;
  return {{"version", kOutboxVersion},
          {"url", job.url},
          {"token", token},
          {"file", text_json(job.file.filename())},
          {"id", text_json(job.edit.id)},
          {"message", text_json(job.edit.message)},
          {"if_revision", optional_json(job.edit.if_revision)},
          {"if_identity", optional_json(job.edit.if_identity)},
          {"precision", to_metres(job.edit.precision.ticks()).value},
          {"max_error", job.edit.max_error.value},
          {"voids", job.voids},
          {"crs", optional_json(source.crs)},
          {"z_unit", optional_json(source.z_unit)},
          {"nodata", source.nodata ? Json(decimal(*source.nodata)) : Json()},
          {"band", optional_json(source.band)},
          {"vertical_datum", optional_json(source.vertical_datum)}};
}

PushJob job_from(const Json& terms, const fs::path& folder) {
  PushJob job{terms.at("url"), folder / kRasterFolder / text_from(terms.at("file"))};
  job.edit.id = text_from(terms.at("id"));
  job.edit.message = text_from(terms.at("message"));
  read_optional(terms.at("if_revision"), job.edit.if_revision);
  read_optional(terms.at("if_identity"), job.edit.if_identity);
  job.edit.precision = Step::from_metres({terms.at("precision").get<double>()});
  job.edit.max_error = {terms.at("max_error").get<double>()};
  job.voids = terms.at("voids");
  read_optional(terms.at("crs"), job.source.crs);
  read_optional(terms.at("z_unit"), job.source.z_unit);
  if (terms.at("nodata").is_string())
    job.source.nodata = spelled_number(terms.at("nodata").get<std::string>());
  read_optional(terms.at("band"), job.source.band);
  read_optional(terms.at("vertical_datum"), job.source.vertical_datum);
  return job;
}

void copy_durably(const fs::path& from, const fs::path& to) {
  if (fs::is_directory(from)) {
    fs::create_directories(to);
    for (const fs::directory_entry& entry : fs::directory_iterator(from))
      copy_durably(entry, to / entry.path().filename());
    return;
  }
  PendingFile copy(to);
  fs::copy_file(from, copy.path(), fs::copy_options::overwrite_existing);
  fs::permissions(copy.path(), fs::perms::owner_read | fs::perms::owner_write);
  copy.commit_durably();
}

// With the files beside it that say where it lies, or how to read it.
void copy_raster(const fs::path& file, const fs::path& folder) {
  copy_durably(file, folder / file.filename());
  const std::string stem = lower_case(file.stem().string()) + ".";
  for (const fs::directory_entry& entry : fs::directory_iterator(file.parent_path())) {
    const std::string name = lower_case(entry.path().filename().string());
    const std::string extension = extension_of(name);
    const bool describes = extension.ends_with('w') ||
                           is_one_of(extension, {".prj", ".wld", ".hdr", ".xml", ".aux", ".msk",
                                                 ".tab", ".stx", ".sgrd", ".rdc", ".ref"});
    if (entry != file && name.starts_with(stem) && describes)
      copy_durably(entry, folder / entry.path().filename());
  }
}

bool reads_alike(const PushJob& original, const PushJob& copy) {
  const Mosaic a = open_raster(original, {});
  const Edit first = read_edit(original, a);
  try {
    const Mosaic b = open_raster(copy, {});
    return a.geometry() == b.geometry() && a.vertical_datum() == b.vertical_datum() &&
           std::ranges::equal(first.metres, read_edit(copy, b).metres, [](double x, double y) {
             return x == y || (std::isnan(x) && std::isnan(y));
           });
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

Outbox::Outbox(const ClientOptions& options) : folder_(outbox_folder(options)) {}

std::vector<std::uint64_t> Outbox::numbers() const {
  std::vector<std::uint64_t> found;
  if (!fs::exists(folder_)) return found;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder_)) {
    const std::string name = entry.path().filename();
    if (name.find_first_not_of("0123456789") == std::string::npos)
      found.push_back(parse_revision(name));
  }
  std::ranges::sort(found);
  return found;
}

QueuedPush Outbox::read(std::uint64_t number) const {
  const fs::path own = folder_ / std::to_string(number);
  try {
    const Json terms = Json::parse(std::ifstream(own / kTermsFile));
    check_version("queued edit", terms.at("version"), kOutboxVersion);
    return {number, job_from(terms, own), terms.at("token")};
  } catch (const Json::exception&) {
    throw Error(Fault::kDamaged, "its terms cannot be read; push the file in " +
                                     printable((own / kRasterFolder).string()) + " yourself");
  }
}

std::uint64_t Outbox::add(PushJob job, const std::string& token) {
  open_raster(job, {});
  job.file = fs::absolute(job.file / "").parent_path().lexically_normal();
  const ScratchFolder staged(folder_);
  if (job.edit.id.empty()) job.edit.id = temporary_name();
  try {
    fs::create_directories(staged.path / kRasterFolder);
    // It holds a token.
    fs::permissions(staged.path, fs::perms::owner_all);
    copy_raster(job.file, staged.path / kRasterFolder);
    const Json terms = terms_json(job, token);
    if (!reads_alike(job, job_from(terms, staged.path))) {
      throw Error(Fault::kBadRequest,
                  in_quotes(job.file.filename().string()) +
                      " needs other files, so a copy of it is not whole; queue it as one GeoTIFF");
    }
    replace_file(staged.path / kTermsFile, as_bytes(to_line(terms)));
    for (;;) {
      const std::vector<std::uint64_t> taken = numbers();
      const std::uint64_t number = taken.empty() ? 1 : taken.back() + 1;
      std::error_code failure;
      fs::rename(staged.path, folder_ / std::to_string(number), failure);
      if (failure == std::errc::directory_not_empty) continue;
      if (failure) throw fs::filesystem_error("", failure);
      sync_folder(folder_);
      return number;
    }
  } catch (const fs::filesystem_error& error) {
    throw Error(Fault::kUnavailable, "cannot write to the outbox " + in_quotes(folder_.string()) +
                                         " (" + error.code().message() +
                                         "); make room, or name a folder with --cache");
  }
}

void Outbox::remove(std::uint64_t number) {
  const ScratchFolder gone(folder_);
  std::error_code failure;
  fs::rename(folder_ / std::to_string(number), gone.path, failure);
  if (failure && failure != std::errc::no_such_file_or_directory)
    throw Error(Fault::kUnavailable, "cannot change the outbox " + in_quotes(folder_.string()) +
                                         " (" + failure.message() +
                                         "); check that you may write there");
}

}  // namespace terrace::inline client_cli
