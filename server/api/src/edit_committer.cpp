#include "edit_committer.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <span>
#include <thread>

#include "service.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline api {
namespace {

std::vector<double> served_tile(TileSource source, TileKey key) {
  std::vector<double> metres(kTileCells * kTileCells, NAN);
  if (!source.summary(key)) return metres;
  const TileHeights heights = source.heights(key);
  const Packed<Cover> covers = source.covers(key);
  for (int i = 0; i < std::ssize(metres); ++i) {
    if (covers[i] == Cover::kValid)
      metres[i] = to_metres(heights[vertex_index(i % kTileCells, i / kTileCells)]).value;
  }
  return metres;
}

// Jobs of one dataset and author. Returns whether anything was written.
bool apply_together(Service& service, Transaction& transaction, std::span<EditJob* const> jobs) {
  std::vector<const ArrivedEdit*> edits;
  for (const EditJob* job : jobs) {
    for (const ArrivedEdit& edit : job->edits) edits.push_back(&edit);
  }
  const auto read = [&](const DatasetInfo& dataset, int level, TileKey key) {
    return served_tile(TileSource(transaction, service.cache, dataset).seen_from(level), key);
  };
  const std::vector<EditOutcome> outcomes =
      ingest_edits(transaction, jobs.front()->dataset, edits, read,
                   {.threads = service.threads,
                    .recent = &service.recent_tiles,
                    .author = jobs.front()->author});
  auto next = outcomes.begin();
  for (EditJob* job : jobs) {
    job->outcomes.assign(next, next + std::ssize(job->edits));
    next += std::ssize(job->edits);
  }
  return std::ranges::any_of(outcomes, &EditOutcome::is_new);
}

void commit_all(Service& service, std::span<EditJob* const> jobs) {
  const auto transaction = service.store.begin_within(limits::kEditWait);
  bool written = false;
  for (auto first = jobs.begin(); first != jobs.end();) {
    const EditJob& own = **first;
    const auto end = std::find_if(first + 1, jobs.end(), [&](const EditJob* other) {
      return !own.shares_revision || !other->shares_revision || other->dataset != own.dataset ||
             other->author != own.author;
    });
    // Only a name that the store has is safe to ask about.
    transaction->require(own.dataset);
    const bool claimed = transaction->is_claimed(own.dataset);
    for (EditJob* job : std::span(first, end)) job->put_off = claimed;
    if (!claimed) written |= apply_together(service, *transaction, {first, end});
    first = end;
  }
  if (!written) return;
  transaction->commit();
  service.revisions.poke();
  for (const EditJob* job : jobs) {
    const auto count = std::ranges::count_if(job->outcomes, &EditOutcome::is_new);
    if (count == 0) continue;
    spdlog::info("{} is at revision {}: {} made {} {}", job->dataset,
                 std::ranges::max(job->outcomes, {}, &EditOutcome::revision).revision,
                 printable(job->author), count, count == 1 ? "edit" : "edits");
  }
}

// An edit that fails halfway spoils the transaction, and must not take the others with it.
void commit_or_split(Service& service, std::span<EditJob* const> jobs) {
  try {
    return commit_all(service, jobs);
  } catch (const Error& error) {
    for (EditJob* job : jobs) job->failure = std::current_exception();
    if (error.fault() == Fault::kUnavailable) return;
  } catch (const std::exception&) {
    for (EditJob* job : jobs) job->failure = std::current_exception();
  }
  for (std::size_t i = 0; jobs.size() > 1 && i < jobs.size(); ++i) {
    jobs[i]->failure = nullptr;
    commit_or_split(service, jobs.subspan(i, 1));
  }
}

}  // namespace

std::size_t EditCommitter::waiting() const {
  const std::lock_guard lock(mutex_);
  return waiting_.size();
}

void EditCommitter::commit(Service& service, EditJob& job) {
  constexpr std::chrono::milliseconds kPause{100};
  const auto deadline = Clock::now() + limits::kEditWait;
  for (take_turn(service, job); job.put_off; take_turn(service, job)) {
    if (Clock::now() >= deadline) throw StoreBusy::with_dataset(job.dataset);
    std::this_thread::sleep_for(kPause);
  }
}

void EditCommitter::take_turn(Service& service, EditJob& job) {
  std::unique_lock lock(mutex_);
  job.done = false;
  waiting_.push_back(&job);
  finished_.wait(lock, [&] { return job.done || !busy_; });
  if (!job.done) {
    busy_ = true;
    const std::vector<EditJob*> jobs = std::exchange(waiting_, {});
    lock.unlock();
    commit_or_split(service, jobs);
    lock.lock();
    for (EditJob* each : jobs) each->done = true;
    busy_ = false;
    finished_.notify_all();
  }
  if (job.failure) std::rethrow_exception(job.failure);
}

}  // namespace terrace::inline api
