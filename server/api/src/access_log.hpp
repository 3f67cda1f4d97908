#pragma once

#include <memory>
#include <string>

#include "metrics.hpp"

namespace terrace::inline api {

// A line of JSON for each request, written on a thread of its own. If the file cannot keep up, the
// oldest lines are dropped. Threads may share one.
class AccessLog {
 public:
  // As ServerOptions::access_log.
  explicit AccessLog(const std::string& destination);
  ~AccessLog();

  void write(const ServedRequest& served);

 private:
  struct Writer;
  std::unique_ptr<Writer> writer_;
};

}  // namespace terrace::inline api
