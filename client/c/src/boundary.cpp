#include "boundary.hpp"

#include <array>
#include <cstdio>

namespace terrace::inline c_api {
namespace {

// Of a fixed size, as the failure may be that memory has run out.
thread_local std::array<char, 1024> last_message{};

terrace_status failed(terrace_status status, const char* message) {
  static_cast<void>(std::snprintf(last_message.data(), last_message.size(), "%s", message));
  return status;
}

}  // namespace

terrace_status status_of_exception() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    if (error.reason() == Reason::kRegionNotCached || error.reason() == Reason::kRegionNotPacked)
      return failed(TERRACE_NOT_HELD, error.what());
    const bool known = error.fault() != Fault::kInternal && error.fault() <= Fault::kCancelled;
    return failed(known ? static_cast<terrace_status>(error.fault()) : TERRACE_INTERNAL,
                  error.what());
  } catch (const std::bad_alloc&) {
    return failed(TERRACE_TOO_LARGE, "there is not enough memory; ask for less");
  } catch (const std::exception& exception) {
    return failed(TERRACE_INTERNAL, exception.what());
  } catch (...) {
    return failed(TERRACE_INTERNAL, "the library failed, for no known cause");
  }
}

}  // namespace terrace::inline c_api

const char* terrace_version() {
  return TERRACE_VERSION;
}

const char* terrace_last_error() {
  return terrace::last_message.data();
}

void terrace_free(void* memory) {
  std::free(memory);
}

terrace_cancel* terrace_cancel_new() {
  terrace_cancel* cancel = nullptr;
  terrace::guarded([&] { cancel = new terrace_cancel; });
  return cancel;
}

void terrace_cancel_request(terrace_cancel* cancel) {
  if (cancel != nullptr) cancel->source.request_stop();
}

void terrace_cancel_free(terrace_cancel* cancel) {
  delete cancel;
}
