#include "access_log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "terrace/api/tokens.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline api {
namespace {

constexpr std::size_t kQueuedLines = 16'384;

// The client's own text, as the inside of a JSON string. A query may hold a token, and a mistyped
// URL may have one in its path.
std::string loggable(std::string_view text) {
  constexpr std::size_t kShownBytes = 300;
  std::string shown;
  for (const char c : without_secrets(text.substr(0, text.find('?'))).substr(0, kShownBytes)) {
    if (c >= ' ' && c <= '~' && c != '"' && c != '\\') {
      shown += c;
    } else {
      shown += fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
  }
  return shown;
}

spdlog::sink_ptr sink_for(const std::string& destination) {
  if (destination == "-") return std::make_shared<spdlog::sinks::stderr_sink_mt>();
  try {
    return std::make_shared<spdlog::sinks::basic_file_sink_mt>(destination);
  } catch (const spdlog::spdlog_ex&) {
    throw Error(Fault::kBadRequest, "cannot write the access log " + in_quotes(destination) +
                                        "; name a file in a writable folder");
  }
}

}  // namespace

struct AccessLog::Writer {
  std::shared_ptr<spdlog::details::thread_pool> thread;
  std::shared_ptr<spdlog::logger> logger;
};

AccessLog::AccessLog(const std::string& destination) {
  if (destination.empty()) return;
  writer_ = std::make_unique<Writer>();
  writer_->thread = std::make_shared<spdlog::details::thread_pool>(kQueuedLines, 1);
  writer_->logger =
      std::make_shared<spdlog::async_logger>("access", sink_for(destination), writer_->thread,
                                             spdlog::async_overflow_policy::overrun_oldest);
  writer_->logger->set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ",%v})",
                               spdlog::pattern_time_type::utc);
  writer_->logger->flush_on(spdlog::level::info);
}

AccessLog::~AccessLog() = default;

void AccessLog::write(const ServedRequest& served) {
  if (!writer_) return;
  writer_->logger->info(
      R"("client":"{}","method":"{}","path":"{}","route":"{}","status":{},"bytes":{},)"
      R"("seconds":{:.4f},"token_id":"{}")",
      loggable(served.client), loggable(served.method), loggable(served.target),
      name_of(served.route), served.status, served.bytes, served.seconds,
      loggable(served.token_id));
}

}  // namespace terrace::inline api
