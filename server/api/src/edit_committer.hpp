#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>
#include <vector>

#include "terrace/ingest/editing.hpp"

namespace terrace::inline api {

struct Service;

// One message's edits, and then what became of them.
struct EditJob {
  std::string dataset;
  std::string author;
  std::vector<ArrivedEdit> edits;
  bool shares_revision = false;  // whether other jobs' edits may join its own in one

  std::vector<EditOutcome> outcomes;
  std::exception_ptr failure;  // of all of them
  bool put_off = false;        // as a long write has claimed its dataset
  bool done = false;
};

// Whichever thread comes first commits the jobs of all that are waiting, in one transaction.
class EditCommitter {
 public:
  // Returns once the job is durable. Throws its failure.
  void commit(Service& service, EditJob& job);
  // The jobs that wait for another commit to end.
  [[nodiscard]] std::size_t waiting() const;

 private:
  void take_turn(Service& service, EditJob& job);

  mutable std::mutex mutex_;
  std::condition_variable finished_;
  std::vector<EditJob*> waiting_;
  bool busy_ = false;
};

}  // namespace terrace::inline api
