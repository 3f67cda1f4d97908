#pragma once

// A TCP stream with or without TLS, as one type, so that Beast is compiled once for both.

// Boost 1.74 needs <utility> first.
// clang-format off
#include <utility>
// clang-format on

#include <array>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/beast/core/role.hpp>
#include <cstdint>
#include <memory>
#include <string>

namespace boost::asio::ssl {
class context;  // NOLINT(readability-identifier-naming)
}  // namespace boost::asio::ssl

namespace terrace::inline transport {

using TlsContext = std::shared_ptr<boost::asio::ssl::context>;

// Both files are PEM.
TlsContext server_tls(const std::string& certificate_file, const std::string& key_file);
// Trusts the certificates in `ca_file`, or the system's if that is empty.
TlsContext client_tls(const std::string& ca_file);

class Transport {
 public:
  using Socket = boost::asio::ip::tcp::socket;
  using Failure = boost::system::error_code;

  // A handler that is called once, on the socket's executor.
  class Done {
   public:
    template <std::invocable<Failure, std::size_t> Handler>
    explicit Done(Handler handler) : held_(std::make_unique<Held<Handler>>(std::move(handler))) {}
    void operator()(Failure failure, std::size_t count = 0) const { held_->call(failure, count); }

   private:
    struct Callable {
      virtual ~Callable() = default;
      virtual void call(Failure failure, std::size_t count) = 0;
    };
    template <class Handler>
    struct Held final : Callable {
      explicit Held(Handler given) : handler(std::move(given)) {}
      void call(Failure failure, std::size_t count) override { handler(failure, count); }
      Handler handler;
    };
    std::unique_ptr<Callable> held_;
  };

  explicit Transport(Socket socket);
  Transport(Transport&& other) noexcept;
  ~Transport();

  Socket& socket();
  void close();
  // Of the application's bytes, without what TLS and TCP add.
  [[nodiscard]] std::uint64_t received() const;
  [[nodiscard]] std::uint64_t sent() const;

  void accept_tls(const TlsContext& context, Done done);
  // Verifies the server's certificate, and that it is for `host`.
  void connect_tls(const TlsContext& context, const std::string& host, Done done);
  // Why the certificate was refused; empty if it was not.
  [[nodiscard]] std::string certificate_problem() const;

  // The rest is what Beast asks of a stream.
  using executor_type = Socket::executor_type;  // NOLINT(readability-identifier-naming)
  executor_type get_executor() { return socket().get_executor(); }

  template <class Buffers, class Handler>
  void async_read_some(const Buffers& buffers, Handler&& handler) {
    const auto first = first_of<boost::asio::mutable_buffer, 1>(buffers);
    read_some(first[0], Done(std::forward<Handler>(handler)));
  }
  template <class Buffers, class Handler>
  void async_write_some(const Buffers& buffers, Handler&& handler) {
    const auto first = first_of<boost::asio::const_buffer, kGathered>(buffers);
    write_some(first, Done(std::forward<Handler>(handler)));
  }
  friend void beast_close_socket(Transport& transport) { transport.close(); }
  template <class Handler>
  friend void async_teardown(boost::beast::role_type /*role*/, Transport& transport,
                             Handler&& handler) {
    transport.close();
    boost::asio::post(transport.get_executor(),
                      [ended = std::forward<Handler>(handler)]() mutable { ended(Failure()); });
  }

 private:
  static constexpr std::size_t kGathered = 16;
  struct State;

  template <class Buffer, std::size_t Count, class Buffers>
  static std::array<Buffer, Count> first_of(const Buffers& buffers) {
    std::array<Buffer, Count> first;
    std::size_t count = 0;
    const auto end = boost::asio::buffer_sequence_end(buffers);
    for (auto at = boost::asio::buffer_sequence_begin(buffers); at != end && count < Count; ++at) {
      if (Buffer(*at).size() > 0) first[count++] = *at;
    }
    return first;
  }

  void read_some(boost::asio::mutable_buffer buffer, Done done);
  void write_some(const std::array<boost::asio::const_buffer, kGathered>& buffers, Done done);

  std::unique_ptr<State> state_;
};

}  // namespace terrace::inline transport
