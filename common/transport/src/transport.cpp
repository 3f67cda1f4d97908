#include "terrace/transport/transport.hpp"

#include <boost/asio/ssl.hpp>
#include <optional>

#include "terrace/core/error.hpp"

namespace terrace::inline transport {
namespace {

namespace ssl = boost::asio::ssl;

TlsContext modern_tls(ssl::context::method method) {
  auto context = std::make_shared<ssl::context>(method);
  SSL_CTX_set_min_proto_version(context->native_handle(), TLS1_2_VERSION);
  return context;
}

void check_loaded(const Transport::Failure& failure, const std::string& what,
                  const std::string& file) {
  if (!failure) return;
  throw Error(Fault::kBadRequest,
              "cannot use " + in_quotes(file) + " as " + what + "; give a readable PEM file");
}

auto counting(std::uint64_t& total, Transport::Done done) {
  return [&total, done = std::move(done)](Transport::Failure failure, std::size_t count) {
    total += count;
    done(failure, count);
  };
}

}  // namespace

TlsContext server_tls(const std::string& certificate_file, const std::string& key_file) {
  TlsContext context = modern_tls(ssl::context::tls_server);
  // Session tickets would cost every connection some 500 bytes, and clients do not keep them.
  SSL_CTX_set_num_tickets(context->native_handle(), 0);
  Transport::Failure failure;
  check_loaded(context->use_certificate_chain_file(certificate_file, failure), "a certificate",
               certificate_file);
  check_loaded(context->use_private_key_file(key_file, ssl::context::pem, failure),
               "the certificate's key", key_file);
  return context;
}

TlsContext client_tls(const std::string& ca_file) {
  TlsContext context = modern_tls(ssl::context::tls_client);
  context->set_verify_mode(ssl::verify_peer);
  Transport::Failure failure;
  if (ca_file.empty()) {
    context->set_default_verify_paths();
  } else {
    check_loaded(context->load_verify_file(ca_file, failure), "a CA certificate", ca_file);
  }
  return context;
}

struct Transport::State {
  Socket socket;
  std::optional<ssl::stream<Socket&>> tls;
  std::string record;  // gathered writes, so that they share one TLS record
  std::uint64_t received = 0;
  std::uint64_t sent = 0;
};

Transport::Transport(Socket socket) : state_(new State{std::move(socket)}) {}
Transport::Transport(Transport&& other) noexcept = default;
Transport::~Transport() = default;

Transport::Socket& Transport::socket() {
  return state_->socket;
}

void Transport::close() {
  Failure ignored;
  ignored = state_->socket.close(ignored);
}

std::uint64_t Transport::received() const {
  return state_->received;
}

std::uint64_t Transport::sent() const {
  return state_->sent;
}

void Transport::accept_tls(const TlsContext& context, Done done) {
  state_->tls.emplace(state_->socket, *context)
      .async_handshake(ssl::stream_base::server, std::move(done));
}

void Transport::connect_tls(const TlsContext& context, const std::string& host, Done done) {
  auto& tls = state_->tls.emplace(state_->socket, *context);
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls.native_handle()), host.c_str()) != 1) {
    std::string name = host;
    SSL_set1_host(tls.native_handle(), name.c_str());
    SSL_ctrl(tls.native_handle(), SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name,
             name.data());
  }
  tls.async_handshake(ssl::stream_base::client, std::move(done));
}

std::string Transport::certificate_problem() const {
  const auto result = state_->tls ? SSL_get_verify_result(state_->tls->native_handle()) : X509_V_OK;
  return result == X509_V_OK ? "" : X509_verify_cert_error_string(result);
}

void Transport::read_some(boost::asio::mutable_buffer buffer, Done done) {
  auto counted = counting(state_->received, std::move(done));
  if (state_->tls) {
    state_->tls->async_read_some(buffer, std::move(counted));
  } else {
    state_->socket.async_read_some(buffer, std::move(counted));
  }
}

void Transport::write_some(const std::array<boost::asio::const_buffer, kGathered>& buffers,
                           Done done) {
  auto counted = counting(state_->sent, std::move(done));
  if (state_->tls) {
    state_->record.resize(
        std::min<std::size_t>(boost::asio::buffer_size(buffers), SSL3_RT_MAX_PLAIN_LENGTH));
    boost::asio::buffer_copy(boost::asio::buffer(state_->record), buffers);
    state_->tls->async_write_some(boost::asio::buffer(state_->record), std::move(counted));
  } else {
    state_->socket.async_write_some(buffers, std::move(counted));
  }
}

}  // namespace terrace::inline transport
