#pragma once

// What every call does on its way between C and C++.

#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <span>
#include <stop_token>
#include <string>

#include "terrace/core/error.hpp"
#include "terrace/terrace.h"

struct terrace_cancel {  // NOLINT(readability-identifier-naming)
  std::stop_source source;
};

namespace terrace::inline c_api {

// Keeps the message of the exception that is being handled, and gives its status.
terrace_status status_of_exception() noexcept;

template <class Work>
terrace_status guarded(Work work) noexcept {
  try {
    work();
    return TERRACE_OK;
  } catch (...) {
    return status_of_exception();
  }
}

template <class Value>
Value& given(Value* pointer) {
  if (pointer == nullptr)
    throw Error(Fault::kBadRequest, "an argument is NULL; see terrace.h for those that may be");
  return *pointer;
}

template <class Value>
std::span<Value> given(Value* first, std::size_t count) {
  return {count == 0 ? first : &given(first), count};
}

// A struct that starts with its size. This is the first version of each.
template <class Struct>
Struct& sized(Struct* pointer) {
  if (given(pointer).size < sizeof(Struct))
    throw Error(Fault::kBadRequest, "a struct's size is too small; set it to its sizeof");
  return *pointer;
}

inline std::stop_token stop_of(const terrace_cancel* cancel) {
  return cancel != nullptr ? cancel->source.get_token() : std::stop_token();
}

// Until it is released to the caller, for terrace_free.
template <class Value>
using Allocated = std::unique_ptr<Value, decltype(&terrace_free)>;

template <class Value>
Allocated<Value> allocated(std::size_t count) {
  Allocated<Value> memory(static_cast<Value*>(std::calloc(count + 1, sizeof(Value))), terrace_free);
  if (!memory) throw std::bad_alloc();
  return memory;
}

inline char* released_text(const std::string& text) {
  Allocated<char> memory = allocated<char>(text.size());
  text.copy(memory.get(), text.size());
  return memory.release();
}

}  // namespace terrace::inline c_api
