#include "proj_session.hpp"

#include <list>

#include "terrace/core/error.hpp"

namespace terrace {
namespace {

// Building an operation searches PROJ's database, which takes milliseconds.
constexpr std::size_t kCachedOperations = 32;

struct CachedOperation {
  std::string from;
  std::string to;
  ProjPointer<PJ> operation;
};

struct ProjSession {
  ProjSession() {
    proj_log_func(context.get(), &message, [](void* kept, int /*level*/, const char* text) {
      *static_cast<std::string*>(kept) = text;
    });
    proj_context_set_enable_network(context.get(), 0);
  }

  std::string message;
  ProjPointer<PJ_CONTEXT> context{proj_context_create()};
  std::list<CachedOperation> operations;  // the latest first
};

ProjSession& proj_session() {
  thread_local ProjSession session;
  return session;
}

}  // namespace

PJ_CONTEXT* proj_context() {
  return proj_session().context.get();
}

std::string last_proj_message() {
  return printable(proj_session().message);
}

PJ* cached_operation(const std::string& from, const std::string& to,
                     const std::function<ProjPointer<PJ>()>& make) {
  auto& operations = proj_session().operations;
  for (auto entry = operations.begin(); entry != operations.end(); ++entry) {
    if (entry->from == from && entry->to == to) {
      operations.splice(operations.begin(), operations, entry);
      return entry->operation.get();
    }
  }
  proj_session().message = "no conversion is known";
  operations.push_front({from, to, make()});
  if (operations.size() > kCachedOperations) operations.pop_back();
  return operations.front().operation.get();
}

}  // namespace terrace
