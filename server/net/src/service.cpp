#include "service.hpp"

#include <spdlog/spdlog.h>

namespace terrace {

Error explain(const std::exception& exception) {
  const auto* error = dynamic_cast<const Error*>(&exception);
  const Fault fault = error != nullptr ? error->fault() : Fault::kInternal;
  if (fault == Fault::kInternal || fault == Fault::kDamaged || fault == Fault::kUnavailable) {
    spdlog::error("{}", printable(exception.what()));
  }
  // These two can name the server's files.
  if (fault == Fault::kInternal) return {fault, "the server failed; its log has the cause"};
  if (fault == Fault::kUnavailable) {
    return {fault, "the server's store is busy or out of reach; try again later"};
  }
  return *error;
}

}  // namespace terrace
