#include "edits.hpp"

#include <cmath>

#include "terrace/ingest/editing.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/terrain/edit_stream.hpp"

namespace terrace::inline api {
namespace {

// Returns the error of its heights. Damage in what a client sent is not the server's damage.
Ticks take_upload(ByteView bytes, Edit& edit) {
  try {
    const Ticks error = decode_edit(bytes, edit);
    if (edit.voids.empty() &&
        std::ranges::all_of(edit.metres, [](double height) { return std::isnan(height); }))
      throw Error(Fault::kBadRequest, "the edit's samples are all void; give some heights");
    return error;
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged) throw;
    throw Error(Fault::kBadRequest, "the edit's upload is malformed; see docs/formats/protocol.md");
  }
}

EditJob job_for(const std::string& dataset, const Grant& grant) {
  return {dataset, grant.name.empty() ? "token " + grant.id : grant.name};
}

ArrivedEdit arrived(Service& service, const v1::Edit& message, const std::string& dataset,
                    const Grant& grant) {
  ArrivedEdit edit{from_message(message), static_cast<Ticks>(message.loss_ticks())};
  if (message.has_upload())
    edit.earlier_loss =
        take_upload(service.uploads.read({grant.id, dataset, message.upload()}), edit.edit);
  return edit;
}

v1::Receipt receipt_of(const EditOutcome& outcome) {
  v1::Receipt receipt;
  receipt.set_revision(outcome.revision);
  receipt.set_repeated(!outcome.is_new && !outcome.refusal);
  if (outcome.refusal) *receipt.mutable_failure() = to_message(explain(*outcome.refusal));
  return receipt;
}

// Before any of them is unpacked.
void check_batch(const v1::Edits& message) {
  double samples = 0;
  for (const v1::Edit& edit : message.edits()) {
    const Window window = from_message(edit.window());
    samples += within_reach(window) ? static_cast<double>(window.area()) : 0;
  }
  if (std::cmp_greater(message.edits_size(), limits::kMaxBatchEdits) ||
      samples > limits::kMaxEditSamples) {
    throw Error(Fault::kTooLarge, "a batch can have " + std::to_string(limits::kMaxBatchEdits) +
                                      " edits of " + std::to_string(limits::kMaxEditSamples) +
                                      " samples in all; split it");
  }
}

}  // namespace

v1::Receipt apply_edit(Service& service, const v1::Edit& message, const Grant& grant) {
  EditJob job = job_for(message.dataset(), grant);
  job.edits.push_back(arrived(service, message, job.dataset, grant));
  service.edits.commit(service, job);
  if (const std::optional<Error>& refusal = job.outcomes.front().refusal) throw Error(*refusal);
  return receipt_of(job.outcomes.front());
}

v1::Receipts apply_edits(Service& service, const v1::Edits& message, const Grant& grant) {
  check_batch(message);
  EditJob job = job_for(message.dataset(), grant);
  job.shares_revision = true;
  v1::Receipts receipts;
  std::vector<int> places;  // of the job's edits among the receipts
  for (const v1::Edit& edit : message.edits()) {
    v1::Receipt& receipt = *receipts.add_receipts();
    try {
      job.edits.push_back(arrived(service, edit, job.dataset, grant));
      places.push_back(receipts.receipts_size() - 1);
    } catch (const Error& error) {
      receipt = receipt_of({.refusal = error});
    }
  }
  service.edits.commit(service, job);
  for (std::size_t i = 0; i < places.size(); ++i)
    *receipts.mutable_receipts(places[i]) = receipt_of(job.outcomes[i]);
  return receipts;
}

}  // namespace terrace::inline api
