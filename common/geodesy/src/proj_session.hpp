#pragma once

#include <proj.h>

#include <functional>
#include <memory>
#include <string>

namespace terrace::inline geodesy {

struct ProjDeleter {
  void operator()(PJ* object) const { proj_destroy(object); }
  void operator()(PJ_CONTEXT* context) const { proj_context_destroy(context); }
  void operator()(PJ_OBJ_LIST* list) const { proj_list_destroy(list); }
  void operator()(PJ_OPERATION_FACTORY_CONTEXT* factory) const {
    proj_operation_factory_context_destroy(factory);
  }
};

template <class Object>
using ProjPointer = std::unique_ptr<Object, ProjDeleter>;

// This thread's context: silent, and off the network.
PJ_CONTEXT* proj_context();

// What PROJ last complained of on this thread, on one line.
std::string last_proj_message();

// Whether all the grids that an operation needs are installed.
bool is_usable(const PJ* operation);

// This thread's operation between two named systems; `make` builds it, or throws, if it is not
// among the last few used. Valid until the next call.
PJ* cached_operation(const std::string& from, const std::string& to,
                     const std::function<ProjPointer<PJ>()>& make);

}  // namespace terrace::inline geodesy
