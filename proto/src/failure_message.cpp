#include "terrace/proto/messages.hpp"

namespace terrace {

v1::Failure to_message(const Error& error) {
  v1::Failure message;
  message.set_fault(static_cast<std::uint32_t>(error.fault()));
  message.set_message(error.what());
  return message;
}

Error from_message(const v1::Failure& message) {
  constexpr std::size_t kShownBytes = 2000;
  const bool known = message.fault() <= static_cast<std::uint32_t>(Fault::kCancelled);
  return {known ? static_cast<Fault>(message.fault()) : Fault::kInternal,
          printable(message.message().substr(0, kShownBytes))};
}

}  // namespace terrace
