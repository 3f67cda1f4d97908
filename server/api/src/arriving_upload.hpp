#pragma once

#include <optional>
#include <utility>

#include "terrace.pb.h"
#include "uploads.hpp"

namespace terrace::inline api {

// The upload that one connection is sending.
class ArrivingUpload {
 public:
  ArrivingUpload(Uploads& uploads, UploadName name, std::uint32_t request, std::size_t position)
      : uploads_(uploads), name_(std::move(name)), request_(request), position_(position) {}

  [[nodiscard]] std::uint32_t request() const { return request_; }

  // Of any message that is still arriving.
  void take_start(ByteView start) {
    // How ClientMessage's `version`, `request` and `upload_data` start.
    constexpr std::uint64_t kVersionTag = 0x08;
    constexpr std::uint64_t kRequestTag = 0x10;
    constexpr std::uint64_t kDataTag = 0x5a;
    ByteReader reader(start);
    for (const std::uint64_t number :
         {kVersionTag, std::uint64_t{1}, kRequestTag, std::uint64_t{request_}, kDataTag}) {
      if (reader.try_varint() != number) return;
    }
    if (const auto length = reader.try_varint())
      uploads_.write(name_, position_, reader.take(std::min(*length, reader.remaining())));
  }

  void take(ByteView data) {
    unreported_ = uploads_.write(name_, position_, data);
    position_ += data.size();
  }

  // Empty if the client knows how far it is.
  std::optional<std::string> next_message() {
    const std::optional<std::size_t> held = std::exchange(unreported_, std::nullopt);
    if (!held) return std::nullopt;
    v1::ServerMessage message;
    message.set_request(request_);
    message.set_uploaded(*held);
    return message.SerializeAsString();
  }

 private:
  Uploads& uploads_;
  UploadName name_;
  std::uint32_t request_;
  std::size_t position_;
  std::optional<std::size_t> unreported_;
};

}  // namespace terrace::inline api
