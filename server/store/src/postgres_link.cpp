#include "postgres_link.hpp"

#include <endian.h>
#include <poll.h>

#include <array>
#include <map>

#include "terrace/core/error.hpp"

namespace terrace::inline store {
namespace {

constexpr int kBinary = 1;
// For each alternative of SqlValue: int8, text and bytea.
constexpr std::array<Oid, 3> kTypes{20, 25, 17};

class PostgresRow final : public SqlRow {
 public:
  PostgresRow(const PGresult* result, int row) : result_(result), row_(row) {}

  [[nodiscard]] std::int64_t integer(int column) const override {
    std::uint64_t value = 0;
    for (const std::uint8_t byte : blob(column)) value = value << 8 | byte;
    return static_cast<std::int64_t>(value);
  }
  [[nodiscard]] ByteView blob(int column) const override {
    return as_bytes({PQgetvalue(result_, row_, column),
                     static_cast<std::size_t>(PQgetlength(result_, row_, column))});
  }

 private:
  const PGresult* result_;
  int row_;
};

std::string first_line(std::string_view text) {
  return printable(text.substr(0, text.find('\n')));
}

using Settings = std::map<std::string, std::string>;

// Throws for a malformed URL, which libpq's own complaint would quote. An '@' past the first is
// part of a password, which libpq would take for the host and then name.
Settings settings_in(const std::string& url) {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
      PQconninfoParse(url.c_str(), nullptr), PQconninfoFree);
  Settings settings;
  for (const auto* option = options.get(); options && option->keyword != nullptr; ++option)
    settings[option->keyword] = option->val != nullptr ? option->val : "";
  const auto is_sound = [&](const char* keyword) {
    return settings[keyword].find('@', 1) == std::string::npos;
  };
  if (options && is_sound("host") && is_sound("dbname")) return settings;
  throw Error(Fault::kBadRequest,
              "the store's URL is malformed; write postgresql://USER:PASSWORD@HOST:PORT/DATABASE "
              "and percent-encode the password");
}

bool names_several_hosts(Settings settings) {
  return (settings["host"] + settings["hostaddr"]).find(',') != std::string::npos;
}

}  // namespace

PostgresLink::PostgresLink(const std::string& url) {
  // Left to itself, libpq takes the first host that answers, even a standby. It skips an empty
  // value.
  const bool seeks_primary =
      names_several_hosts(settings_in(url)) && std::getenv("PGTARGETSESSIONATTRS") == nullptr;
  // The URL comes last, so that it can override these. They find a dead link in some 15 seconds.
  const std::array keywords{"fallback_application_name",
                            "connect_timeout",
                            "keepalives_idle",
                            "keepalives_interval",
                            "tcp_user_timeout",
                            "target_session_attrs",
                            "dbname",
                            static_cast<const char*>(nullptr)};
  const std::array values{
      "terrace",      "5", "5", "2", "15000", seeks_primary ? "primary" : "", url.c_str(),
      keywords.back()};
  connection_.reset(PQconnectdbParams(keywords.data(), values.data(), 1));
  if (PQstatus(connection_.get()) != CONNECTION_OK) throw_unreachable();
  PQsetNoticeProcessor(connection_.get(), [](void* /*context*/, const char* /*text*/) {}, nullptr);
}

void PostgresLink::script(const std::string& sql) {
  checked(PQexec(connection_.get(), sql.c_str()));
}

bool PostgresLink::holds(const std::string& sql) {
  const Result result = checked(PQexec(connection_.get(), sql.c_str()));
  return PQntuples(result.get()) == 1 && *PQgetvalue(result.get(), 0, 0) == 't';
}

void PostgresLink::run(const char* sql, std::span<const SqlValue> values,
                       const SqlConnection::EachRow& each) {
  std::vector<std::uint64_t> big_endian(values.size());
  std::vector<Oid> types;
  std::vector<const char*> starts;
  std::vector<int> lengths;
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::string_view bytes;
    if (const auto* integer = std::get_if<std::int64_t>(&values[i])) {
      big_endian[i] = htobe64(*integer);
      bytes = {reinterpret_cast<const char*>(&big_endian[i]), sizeof big_endian[i]};
    } else if (const auto* blob = std::get_if<ByteView>(&values[i])) {
      bytes = as_text(*blob);
    } else {
      bytes = std::get<std::string_view>(values[i]);
    }
    types.push_back(kTypes[values[i].index()]);
    starts.push_back(bytes.empty() ? "" : bytes.data());  // a null pointer would be NULL
    lengths.push_back(static_cast<int>(bytes.size()));
  }
  const auto count = static_cast<int>(values.size());
  if (!prepared_.contains(sql)) {
    const std::string name = "terrace" + std::to_string(prepared_.size());
    checked(PQprepare(connection_.get(), name.c_str(), sql, count, types.data()));
    prepared_.emplace(sql, name);
  }
  const std::vector<int> formats(values.size(), kBinary);
  const Result result =
      checked(PQexecPrepared(connection_.get(), prepared_.at(sql).c_str(), count, starts.data(),
                             lengths.data(), formats.data(), kBinary));
  for (int row = 0; row < PQntuples(result.get()); ++row) each(PostgresRow(result.get(), row));
}

bool PostgresLink::roll_back() noexcept {
  if (PQtransactionStatus(connection_.get()) != PQTRANS_IDLE) {
    PQclear(PQexec(connection_.get(), "ROLLBACK"));
  }
  return PQtransactionStatus(connection_.get()) == PQTRANS_IDLE;
}

bool PostgresLink::await_notice(std::chrono::milliseconds at_most) {
  pollfd socket{PQsocket(connection_.get()), POLLIN, 0};
  poll(&socket, 1, static_cast<int>(at_most.count()));
  if (PQconsumeInput(connection_.get()) == 0) throw_unreachable();
  bool heard = false;
  while (PGnotify* notice = PQnotifies(connection_.get())) {
    PQfreemem(notice);
    heard = true;
  }
  return heard;
}

PostgresLink::Result PostgresLink::checked(PGresult* outcome) const {
  Result result(outcome, &PQclear);
  const ExecStatusType status = PQresultStatus(outcome);
  if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK) return result;
  const char* state = PQresultErrorField(outcome, PG_DIAG_SQLSTATE);
  if (state == nullptr || PQstatus(connection_.get()) != CONNECTION_OK) throw_unreachable();
  const std::string_view code = state;
  const std::string cause = "the PostgreSQL store failed (" +
                            first_line(PQresultErrorField(outcome, PG_DIAG_MESSAGE_PRIMARY)) +
                            "); ";
  if (code == "55P03") throw StoreBusy();
  if (code == "XX001" || code == "XX002") {
    throw Error(Fault::kDamaged, cause + "restore it from a backup");
  }
  if (code == "42501" || code == "25006") {
    throw Error(Fault::kUnavailable, cause + "connect to the primary, as the database's owner");
  }
  // The link, a rollback, resources, an operator and the system.
  for (const char* passing : {"08", "40", "53", "57", "58"}) {
    if (code.starts_with(passing)) {
      throw Error(Fault::kUnavailable, cause + "check the database's log and disk, and try again");
    }
  }
  throw Error(Fault::kInternal, cause + "please report this");
}

void PostgresLink::throw_unreachable() const {
  throw Error(Fault::kUnavailable, "cannot reach the PostgreSQL store (" +
                                       first_line(PQerrorMessage(connection_.get())) +
                                       "); check its URL, and that the database is running");
}

}  // namespace terrace::inline store
