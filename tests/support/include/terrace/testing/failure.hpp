#pragma once

#include <gtest/gtest.h>

#include <string_view>

#include "terrace/core/error.hpp"

namespace terrace::testing {

// Succeeds if `action` throws `fault` with a one-line message that holds `words`.
template <class Action>
::testing::AssertionResult fails_with(Fault fault, std::string_view words, Action action) {
  try {
    action();
  } catch (const Error& error) {
    const std::string_view message = error.what();
    if (error.fault() == fault && message.find(words) != std::string_view::npos &&
        message.find('\n') == std::string_view::npos) {
      return ::testing::AssertionSuccess();
    }
    return ::testing::AssertionFailure()
           << "fault " << static_cast<int>(error.fault()) << ": " << message;
  }
  return ::testing::AssertionFailure() << "nothing was thrown";
}

}  // namespace terrace::testing
