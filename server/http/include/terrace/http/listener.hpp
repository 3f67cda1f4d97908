#pragma once

#include <memory>
#include <string>

#include "terrace/http/application.hpp"

namespace terrace::inline http {

// Raises the limit on open files, and lowers that on connections if it still does not fit.
HttpOptions fitted_to_system(HttpOptions options);

// Accepts connections and speaks HTTP and the WebSocket on threads of its own.
class HttpListener {
 public:
  // Throws if it cannot listen. It keeps the limits of `admission`'s options.
  HttpListener(Application& application, Admission& admission);
  // Call `stop` first, and then end all that may post to a connection or holds one.
  ~HttpListener();

  // Takes no more requests, and gives those in progress `drain_timeout` to end.
  void stop();
  // With no final slash.
  [[nodiscard]] const std::string& url() const;

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace terrace::inline http
