#include "uploads.hpp"

#include "terrace/proto/messages.hpp"

namespace terrace::inline api {

std::size_t Uploads::open(const UploadName& name, std::uint64_t size) {
  constexpr std::size_t kEntryBytes = 1024;
  check_upload_size(size);
  const std::lock_guard lock(mutex_);
  const Upload* begun = kept_.find(name);
  if (begun != nullptr && begun->size == size) return begun->bytes.size();
  kept_.put(name, {size}, size + kEntryBytes);
  return 0;
}

std::size_t Uploads::write(const UploadName& name, std::size_t position, ByteView bytes) {
  const std::lock_guard lock(mutex_);
  Upload* upload = kept_.find(name);
  if (upload == nullptr) return 0;
  const std::size_t held = upload->bytes.size();
  const std::size_t end = std::min(position + bytes.size(), upload->size);
  if (position <= held && held < end) {
    upload->bytes.reserve(upload->size);
    put_bytes(upload->bytes, bytes.subspan(held - position, end - held));
  }
  return upload->bytes.size();
}

Bytes Uploads::read(const UploadName& name) {
  const std::lock_guard lock(mutex_);
  Upload* upload = kept_.find(name);
  if (upload == nullptr || upload->bytes.size() < upload->size)
    throw Error(Fault::kConflict,
                "the server does not have all of the edit's upload; send it again");
  if (upload_key(upload->bytes) == name.key) return upload->bytes;
  upload->bytes.clear();
  throw Error(Fault::kBadRequest, "the edit's upload does not match its key; send it again");
}

}  // namespace terrace::inline api
