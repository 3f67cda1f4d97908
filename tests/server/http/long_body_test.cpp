// The sockets with an application that knows nothing of terrain.

#include <arpa/inet.h>
#include <gmock/gmock.h>
#include <sys/socket.h>
#include <unistd.h>

#include <thread>

#include "terrace/http/listener.hpp"
#include "terrace/http/semantics.hpp"

namespace terrace {
namespace {

using ::testing::HasSubstr;

constexpr std::uint64_t kTerabyte = std::uint64_t{1} << 40;
constexpr std::uint64_t kUnreadable = 5'000'000;

std::string letters(std::uint64_t offset, std::size_t count) {
  std::string text(count, ' ');
  for (char& letter : text) letter = static_cast<char>('a' + offset++ % 23);
  return text;
}

// Serves a terabyte of letters, of which one cannot be read.
class Letters final : public Application, public Exchange {
 public:
  std::shared_ptr<Exchange> take(HttpRequest request, const std::string& /*client*/,
                                 std::shared_ptr<ConnectionSlot> /*slot*/) override {
    request_ = std::move(request);
    return {std::shared_ptr<void>(), this};
  }
  void report(const std::exception& /*exception*/) override { ++failures; }

  SharedResponse answer_at_once() override { return nullptr; }
  void post(Task task) override { worker = std::jthread(std::move(task)); }
  SharedResponse answer() override {
    const auto read = [this](std::uint64_t offset, std::size_t count) {
      if (offset <= kUnreadable && kUnreadable < offset + count) throw std::runtime_error("lost");
      bytes_read += count;
      return letters(offset, count);
    };
    HttpResponse response{.headers = {{"ETag", "\"1\""}}, .long_body = LongBody{kTerabyte, read}};
    return std::make_shared<ReadyResponse>(with_http_semantics(request_, std::move(response)));
  }
  std::shared_ptr<Conversation> converse(Conversation::Peer /*peer*/) override { return nullptr; }
  void record(int /*status*/, std::uint64_t /*body_bytes*/, Clock::duration /*took*/) override {}

  std::atomic<std::uint64_t> bytes_read = 0;
  std::atomic<int> failures = 0;
  std::jthread worker;

 private:
  HttpRequest request_;
};

class LongBodies : public ::testing::Test {
 protected:
  void TearDown() override {
    listener.stop();
    application.worker = {};
  }

  // The head and the body.
  std::pair<std::string, std::string> ask(const std::string& method, const std::string& header) {
    const std::string& url = listener.url();
    const auto port = static_cast<std::uint16_t>(std::stoi(url.substr(url.rfind(':') + 1)));
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    const int peer = socket(AF_INET, SOCK_STREAM, 0);
    EXPECT_EQ(connect(peer, reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
    const std::string request = method + " / HTTP/1.0\r\n" + header + "\r\n\r\n";
    EXPECT_EQ(write(peer, request.data(), request.size()), std::ssize(request));
    std::string reply;
    std::array<char, 65'536> buffer{};
    for (ssize_t count = 0; (count = read(peer, buffer.data(), buffer.size())) > 0;) {
      reply.append(buffer.data(), count);
    }
    close(peer);
    const std::size_t blank = reply.find("\r\n\r\n");
    return {reply.substr(0, blank), reply.substr(blank + 4)};
  }

  Letters application;
  Admission admission{{.listen = {"127.0.0.1", 0}, .threads = 1}, [](Limit /*limit*/) {}};
  HttpListener listener{application, admission};
};

TEST_F(LongBodies, AreReadOnlyWhereARangeAsks) {
  for (const std::uint64_t count : {1, 1000, 1'000'003}) {
    application.bytes_read = 0;
    const auto [head, body] = ask("GET", "Range: bytes=-" + std::to_string(count));
    EXPECT_THAT(head, HasSubstr("206 Partial"));
    EXPECT_TRUE(body == letters(kTerabyte - count, count));
    EXPECT_EQ(application.bytes_read, count);
  }
}

TEST_F(LongBodies, AreNotReadForAHeadOrACondition) {
  EXPECT_THAT(ask("HEAD", "Accept: */*").first, HasSubstr("Content-Length: 1099511627776"));
  EXPECT_THAT(ask("GET", "If-None-Match: \"1\"").first, HasSubstr("304"));
  EXPECT_EQ(application.bytes_read, 0U);
}

TEST_F(LongBodies, AreStreamedAndEndShortIfAReadFails) {
  const std::string body = ask("GET", "Connection: keep-alive").second;
  EXPECT_TRUE(body == letters(0, kUnreadable - kUnreadable % LongBody::kPieceBytes));
  EXPECT_EQ(application.failures, 1);
}

}  // namespace
}  // namespace terrace
