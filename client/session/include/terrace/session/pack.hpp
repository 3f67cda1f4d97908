#pragma once

// A pack: the answers for some regions, in one file. docs/formats/pack-format.md gives its bytes.

#include "terrace/session/answer_source.hpp"

namespace terrace::inline session {

inline constexpr std::string_view kPackMagic = "\x89TERRACE";
inline constexpr int kPackVersion = 1;

// It reads a stream only when that is asked for. Threads may share one while none changes it.
class Pack final : public AnswerSource {
 public:
  // Fills `bytes` from an offset within the file.
  using Read = std::function<void(std::uint64_t offset, std::span<std::uint8_t> bytes)>;

  // Why an answer is there. The numbers are stored.
  enum class Role : std::uint8_t {
    kAsked = 0,  // by the user, so an update asks for it again
    kInset = 1,  // finer ground within that
    kPatch = 2,  // ground that has changed since
  };

  struct Part {
    HeldAnswer answer;
    Role role = Role::kAsked;
  };

  Pack(std::string url, DatasetInfo dataset) : url_(std::move(url)), dataset_(std::move(dataset)) {}
  // `name` is for messages. Throws unless it is a whole pack of a version that this build knows.
  Pack(std::string name, std::uint64_t size, Read read);

  // Where the dataset was last seen.
  [[nodiscard]] const std::string& url() const { return url_; }
  [[nodiscard]] const DatasetInfo& described() const { return dataset_; }
  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

  std::optional<DatasetInfo> dataset() override { return dataset_; }
  std::vector<HeldAnswer> answers(std::uint64_t identity) override;
  std::vector<Unchanged> unchanged(std::uint64_t /*identity*/) override { return unchanged_; }
  // Throws if the file is damaged there.
  SharedBytes verified(std::uint64_t identity, const Prefix& prefix) override;

  void describe(std::string url, DatasetInfo dataset);
  // Takes the place of any answer to the same request.
  void add(const Request& request, const Delivery& whole, Role role);
  void add(std::span<const Unchanged> unchanged);
  void drop(const std::function<bool(const Part&)>& unwanted);

  void write(const std::function<void(ByteView)>& put);

 private:
  using StreamKey = std::tuple<StreamId, std::uint32_t, std::uint32_t>;

  static StreamKey stream_key_of(const Prefix& prefix) {
    return {prefix.id, prefix.length, prefix.checksum};
  }
  void read_index(ByteView index, std::uint64_t data_start, std::uint64_t size);
  [[noreturn]] void throw_broken(const std::string& how) const;

  std::string name_;
  Read read_;
  std::string url_;
  DatasetInfo dataset_;
  std::vector<Part> parts_;
  std::vector<Unchanged> unchanged_;
  std::map<StreamKey, std::uint64_t> offsets_;  // of the streams in the file
  std::map<StreamKey, SharedBytes> added_;
};

}  // namespace terrace::inline session
