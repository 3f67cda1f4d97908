#pragma once

#include "terrace/store/store.hpp"

namespace terrace::inline store {

// A transaction that changes one dataset's tiles, history and record, and may take hours. It claims
// the dataset, gathers its changes in temporary files, and holds the store only while `commit`
// copies them in. Other datasets and the tokens can be changed meanwhile.
std::unique_ptr<Transaction> begin_long_write(Store& store, const std::string& name);

}  // namespace terrace::inline store
