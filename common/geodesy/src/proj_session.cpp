#include "proj_session.hpp"

#include "terrace/base/lru.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline geodesy {
namespace {

// Building an operation searches PROJ's database, which takes milliseconds.
constexpr std::size_t kCachedOperations = 32;

struct ProjSession {
  ProjSession() {
    proj_log_func(context.get(), &message, [](void* kept, int /*level*/, const char* text) {
      *static_cast<std::string*>(kept) = text;
    });
    proj_context_set_enable_network(context.get(), 0);
  }

  std::string message;
  ProjPointer<PJ_CONTEXT> context{proj_context_create()};
  Lru<std::pair<std::string, std::string>, ProjPointer<PJ>> operations{kCachedOperations};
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

bool is_usable(const PJ* operation) {
  // Several candidates come back as one object of no type, which holds only usable ones.
  return proj_get_type(operation) == PJ_TYPE_UNKNOWN ||
         proj_coordoperation_is_instantiable(proj_context(), operation) != 0;
}

PJ* cached_operation(const std::string& from, const std::string& to,
                     const std::function<ProjPointer<PJ>()>& make) {
  auto& operations = proj_session().operations;
  if (const auto* known = operations.find({from, to})) return known->get();
  proj_session().message = "no conversion is known";
  ProjPointer<PJ> made = make();
  PJ* const operation = made.get();
  operations.put({from, to}, std::move(made));
  return operation;
}

}  // namespace terrace::inline geodesy
