// A throw leaves through JavaScript. Nothing unwinds, so the instance is of no use after one.
#include <cstdlib>
#include <cstring>
#include <typeinfo>

#include "terrace/core/error.hpp"

extern "C" {

[[noreturn, clang::import_module("terrace"), clang::import_name("fail")]]
void terrace_fail(int fault, const char* message, std::size_t length);

void* __cxa_allocate_exception(std::size_t size) noexcept {
  return std::malloc(size);
}

// NOLINTNEXTLINE(readability-identifier-naming): the name is the ABI's.
void __cxa_throw(void* thrown, std::type_info* type, void (*)(void*)) {
  const auto* error =
      *type == typeid(terrace::Error) ? static_cast<terrace::Error*>(thrown) : nullptr;
  const char* message = error != nullptr ? error->what() : "a decoder failed; fetch the area again";
  terrace_fail(static_cast<int>(error != nullptr ? error->fault() : terrace::Fault::kInternal),
               message, std::strlen(message));
}
}
