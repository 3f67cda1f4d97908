#include "replies.hpp"

#include "access.hpp"
#include "changed_ground.hpp"
#include "edits.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/query/answer_change.hpp"

namespace terrace::inline api {
namespace {

// Damage in what a client sent is not the server's damage.
Query checked_query(const v1::Query& message) {
  try {
    return from_message(message);
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged) throw;
    throw Error(Fault::kBadRequest,
                "the query's held streams are malformed; see docs/formats/protocol.md");
  }
}

// Revision 0 is the present one.
PastRevision open_dataset(Service& service, Snapshot& snapshot, const std::string& name,
                          std::uint64_t revision) {
  const DatasetInfo present = snapshot.require(name);
  return service.open_revision(snapshot, present, revision == 0 ? present.revision : revision);
}

Reply tell_history(Service& service, const v1::History& message) {
  const auto snapshot = service.store.snapshot();
  const DatasetInfo dataset = snapshot->require(message.dataset());
  const std::uint64_t revision = message.revision() == 0 ? dataset.revision : message.revision();
  if (std::cmp_greater(message.points_size() / 2, limits::kMaxSourcePoints)) {
    throw Error(Fault::kTooLarge, "there are over " + std::to_string(limits::kMaxSourcePoints) +
                                      " points; send them in batches");
  }
  check_kept(dataset, revision);
  Reply reply{v1::ServerMessage()};
  v1::Log& log = *reply.message->mutable_log();
  const std::size_t count = std::min<std::size_t>(message.count(), limits::kMaxLogPage);
  for (const Revision& entry : read_log(*snapshot, dataset, revision, count))
    *log.add_revisions() = to_message(entry);
  std::vector<GridPoint> points;
  for (int i = 0; i + 1 < message.points_size(); i += 2)
    points.push_back({message.points(i), message.points(i + 1)});
  if (points.empty()) return reply;
  std::set<std::uint64_t> listed;
  for (const auto& source : sources_at(*snapshot, dataset, revision, points)) {
    log.add_source_ids(source ? source->id : 0);
    if (source && listed.insert(source->id).second) *log.add_sources() = to_message(*source);
  }
  return reply;
}

Reply describe(Service& service, const v1::Describe& message, const std::string& only_dataset) {
  const auto snapshot = service.store.snapshot();
  Reply reply{v1::ServerMessage()};
  v1::Catalogue& catalogue = *reply.message->mutable_catalogue();
  for (const DatasetInfo& dataset :
       message.dataset().empty()
           ? visible_datasets(*snapshot, only_dataset).datasets
           : std::vector{
                 open_dataset(service, *snapshot, message.dataset(), message.revision()).dataset}) {
    v1::Dataset& entry = *catalogue.add_datasets() = to_message(dataset);
    // Those of many datasets could pass the limit on a message's fields.
    if (message.dataset().empty()) entry.clear_layers();
  }
  return reply;
}

Reply outline(Service& service, const v1::Outline& message) {
  const Query query = checked_query(message.query());
  const auto snapshot = service.store.snapshot();
  const PastRevision opened =
      open_dataset(service, *snapshot, query.dataset, query.revision.value_or(0));
  TileSource source(*opened.tiles, service.cache, opened.dataset);
  const Plan plan = outline_of_answer(source, query);
  Reply reply{v1::ServerMessage()};
  v1::Changes& changes = *reply.message->mutable_changes();
  changes = changes_since(*snapshot, snapshot->require(query.dataset), plan, message);
  *changes.mutable_plan() = to_message(plan, query);
  return reply;
}

Reply open_upload(Service& service, const v1::Upload& message, const Grant& grant) {
  service.store.snapshot()->require(message.dataset());
  const UploadName name{grant.id, message.dataset(), message.key()};
  Reply reply{.message = v1::ServerMessage(), .upload = name};
  reply.message->set_uploaded(service.uploads.open(name, message.size()));
  return reply;
}

void resume(Reply& reply, const Resume& from) {
  if (checksum(as_bytes(reply.message->plan().streams())) != from.streams_checksum ||
      from.data_received > reply.answer->plan.data_bytes) {
    throw Error(Fault::kConflict, "the answer has changed; ask again without resuming");
  }
  reply.message.reset();
  for (std::uint64_t left = from.data_received; left > 0;) {
    left -=
        reply.cursor.read(*reply.answer, std::min<std::uint64_t>(left, kDataMessageBytes)).size();
  }
}

Reply answer(Service& service, Query query, const Answer* before, const Supervisor& supervisor) {
  if (before != nullptr) {
    query.held = before->plan.targets();
    query.known_grid = before->plan.dataset.identity;
    query.resume.reset();
    query.held_steps.reset();
  }
  const auto snapshot = service.store.snapshot();
  const PastRevision opened =
      open_dataset(service, *snapshot, query.dataset, query.revision.value_or(0));
  TileSource source(*opened.tiles, service.cache, opened.dataset, &supervisor);
  const AnswerOptions options{service.threads, before};
  expand_held_steps(source, query, options);
  auto made = std::make_shared<const Answer>(answer_query(source, query, options));
  if (before != nullptr && !answer_changed(source, *before, *made)) return {};
  Reply reply{v1::ServerMessage(), made, !query.dry_run};
  *reply.message->mutable_plan() = to_message(made->plan, query);
  if (query.resume) resume(reply, *query.resume);
  return reply;
}

// Fills in `grant` if the token is known, even where it is then refused.
void authorise(Service& service, const v1::ClientMessage& message, Grant& grant) {
  const bool writes = is_edit(message) || message.has_upload();
  if (!service.options.is_private && !writes) return;
  Need need{writes ? Scope::kWrite : Scope::kRead, {dataset_of(message)}};
  if (message.has_describe() && need.datasets[0].empty()) need.datasets.clear();
  const auto outline = service.revisions.outline();
  const Verdict verdict = judge(*outline, message.token(), need);
  if (verdict.grant != nullptr) grant = *verdict.grant;
  if (verdict.denial) throw Error(*verdict.denial);
}

Reply carry_out(Service& service, const v1::ClientMessage& message, const Grant& grant,
                const Answer* before, const Supervisor& supervisor) {
  if (message.has_describe()) return describe(service, message.describe(), grant.dataset);
  if (message.has_history()) return tell_history(service, message.history());
  if (message.has_outline()) return outline(service, message.outline());
  if (message.has_upload()) return open_upload(service, message.upload(), grant);
  if (message.has_query())
    return answer(service, checked_query(message.query()), before, supervisor);
  if (!is_edit(message)) {
    throw Error(Fault::kUnsupported, "the server knows no such request; upgrade it");
  }
  Reply reply{v1::ServerMessage()};
  if (message.has_edit()) {
    *reply.message->mutable_receipt() = apply_edit(service, message.edit(), grant);
  } else {
    *reply.message->mutable_receipts() = apply_edits(service, message.edits(), grant);
  }
  return reply;
}

}  // namespace

const std::string& dataset_of(const v1::ClientMessage& message) {
  if (message.has_edit()) return message.edit().dataset();
  if (message.has_edits()) return message.edits().dataset();
  if (message.has_history()) return message.history().dataset();
  if (message.has_outline()) return message.outline().query().dataset();
  if (message.has_upload()) return message.upload().dataset();
  return message.has_query() ? message.query().dataset() : message.describe().dataset();
}

Reply failure_reply(const Error& error) {
  Reply reply{v1::ServerMessage()};
  *reply.message->mutable_failure() = to_message(error);
  return reply;
}

Reply reply_to(Service& service, const v1::ClientMessage& message, const Answer* before,
               const Supervisor& supervisor) {
  Grant grant;
  Reply reply;
  try {
    if (message.version() != kProtocolVersion) {
      throw Error(Fault::kUnsupported, "the client speaks protocol " +
                                           std::to_string(message.version()) + " and the server " +
                                           std::to_string(kProtocolVersion) +
                                           "; upgrade the older one");
    }
    authorise(service, message, grant);
    reply = carry_out(service, message, grant, before, supervisor);
  } catch (const std::exception& exception) {
    reply = failure_reply(explain(exception));
  }
  reply.token_id = grant.id;
  return reply;
}

}  // namespace terrace::inline api
