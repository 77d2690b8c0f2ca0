#include "pathkeeper/core/live/graph_writer.h"

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>
#include <utility>
#include <variant>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

bool AddsItems(const Batch& batch) {
  return std::any_of(batch.changes.begin(), batch.changes.end(), [](const Change& change) {
    return std::holds_alternative<PutLink>(change) || std::holds_alternative<PutNode>(change);
  });
}

bool TryUntilSpent(std::timed_mutex& mutex, Budget& budget) {
  constexpr std::chrono::milliseconds kPause{10};
  if (mutex.try_lock()) return true;
  while (budget.CheckNow()) {
    // ThreadSanitizer does not see a wait on the steady clock take the lock.
    if (mutex.try_lock_until(std::chrono::system_clock::now() + kPause)) return true;
  }
  return false;
}

}  // namespace

// The memory of one round.
//
// The spare arrays that a cost change writes to may be held by a reader that cannot be ended, such
// as the journal while it stores a snapshot. On a full server the change then waits for that
// reader, and takes the place of the arrays that it lets go.
class GraphWriter::RoundMemory final : public MemorySource {
 public:
  explicit RoundMemory(GraphWriter& writer)
      : writer_(writer),
        limited_(writer.limits_, MemoryUse::kUpkeep, &writer.upkeep_),
        spares_may_be_held_(HasOldReaders()) {}

  MemoryUse use() const { return limited_.use(); }
  void set_use(MemoryUse use) { limited_.set_use(use); }

  bool IsShort() override { return limited_.IsShort(); }

  absl::Status Take(size_t bytes) override {
    absl::Status status = limited_.Take(bytes);
    if (status.ok() || use() != MemoryUse::kUpkeep || !spares_may_be_held_) return status;

    constexpr double kLongestWaitSeconds = 10;
    for (const Stopwatch waited; HasOldReaders();) {
      if (waited.seconds() > kLongestWaitSeconds) return status;
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    spares_may_be_held_ = false;
    writer_.upkeep_.Set(writer_.UpkeepBytes());
    return limited_.Take(bytes);
  }

 private:
  // A snapshot that was published again at the same revision has the current arrays.
  bool HasOldReaders() const {
    return std::any_of(writer_.superseded_.begin(), writer_.superseded_.end(),
                       [&](const auto& old) {
                         const std::shared_ptr<const Snapshot> held = old.lock();
                         return held && held->stamp.revision != writer_.published_->stamp.revision;
                       });
  }

  GraphWriter& writer_;
  LimitedMemory limited_;
  bool spares_may_be_held_;
};

// A round on its way from the editor to the journal.
struct GraphWriter::PendingRound {
  const ApplyOptions& options;
  const Limits& limits;
  RoundMemory memory;
  const uint64_t from_revision;

  RoundResult result;
  size_t changes = 0;
  size_t changes_applied = 0;

  AcceptedRound accepted{.first_revision = from_revision + 1};
  std::forward_list<Batch> rewritten;  // Those of `accepted` that are not the caller's.
  std::optional<EditRound> edits;      // Set once the followers have begun to prepare.
};

void GraphWriter::FairMutex::lock() {
  const std::scoped_lock turn(turnstile_);
  mutex_.lock();
}

bool GraphWriter::FairMutex::LockWithin(Budget& budget) {
  if (!TryUntilSpent(turnstile_, budget)) return false;
  const std::scoped_lock turn(std::adopt_lock, turnstile_);
  return TryUntilSpent(mutex_, budget);
}

void GraphWriter::Turn::Publish(absl::FunctionRef<void()> change) {
  const std::scoped_lock lock(writer_.followers_mutex_);
  change();
  writer_.Publish();
}

GraphWriter::GraphWriter(Stamp stamp, Network network, const Limits& limits)
    : limits_(limits),
      identity_(std::move(stamp.graph)),
      editor_(std::move(network)),
      revision_(stamp.revision),
      upkeep_(limits.ledger) {
  Publish();
}

std::shared_ptr<const Snapshot> GraphWriter::snapshot() const {
  const std::scoped_lock lock(published_mutex_);
  return published_;
}

absl::Status GraphWriter::closed() const {
  const std::scoped_lock lock(published_mutex_);
  return closed_;
}

absl::Status GraphWriter::Look(
    Budget& budget, absl::FunctionRef<void(const std::shared_ptr<const Snapshot>&)> look) const {
  if (!followers_mutex_.LockWithin(budget)) return budget.status();
  const std::scoped_lock lock(std::adopt_lock, followers_mutex_);
  look(snapshot());
  return absl::OkStatus();
}

RoundResult GraphWriter::Apply(absl::FunctionRef<const Batch*()> next,
                               const ApplyOptions& options) {
  const std::scoped_lock turn(turn_mutex_);
  PendingRound round{options, options.replaying ? Limits::None() : limits_, RoundMemory(*this),
                     revision_};
  std::vector<BatchResult>& results = round.result.batches;
  bool more = true;
  const auto take_batch = [&] {
    const Batch* const batch = more ? next() : nullptr;
    more = batch != nullptr;
    if (more) {
      results.emplace_back();
      round.changes += batch->size();
    }
    return batch;
  };

  editor_.BeginRound();
  absl::Status status = WithinMemory(options.replaying ? nullptr : &round.memory, [&] {
    while (const Batch* batch = take_batch()) results.back() = ApplyOne(*batch, round);
    return revision_ == round.from_revision ? absl::OkStatus() : Prepare(round);
  });
  round.result.out_of_memory = !status.ok();
  if (status.ok() && !round.accepted.batches.empty()) status = options.commit(round.accepted);

  if (status.ok() && revision_ != round.from_revision) {
    Follow(round);
  } else {
    Abandon(round);
  }
  if (!status.ok()) {
    while (take_batch() != nullptr) continue;
    for (BatchResult& result : results) result = {status, {{identity_, revision_}}};
    const bool tried_again =
        absl::IsAborted(status) || (round.result.out_of_memory && results.size() > 1);
    if (tried_again) round.changes = 0;
  }
  counters_.changes_applied += round.changes_applied;
  counters_.changes_refused += round.changes - round.changes_applied;
  return std::move(round.result);
}

void GraphWriter::Close(const absl::Status& reason) {
  const std::scoped_lock turn(turn_mutex_);
  {
    const std::scoped_lock lock(published_mutex_);
    closed_.Update(reason);
  }
  upkeep_.Set(0);
  for (Follower* const follower : followers_) follower->AnnounceClosing();
}

BatchResult GraphWriter::ApplyOne(const Batch& batch, PendingRound& round) {
  const Stopwatch stopwatch;
  BatchResult result{closed_};
  if (result.status.ok()) result.status = CheckExpectations(batch, {identity_, revision_});
  if (result.status.ok()) {
    if (AddsItems(batch)) round.memory.set_use(MemoryUse::kGrowth);
    absl::StatusOr<BatchNotes> notes = editor_.Apply(batch, round.limits);
    result.status = notes.status();
    if (notes.ok()) {
      ++revision_;
      round.changes_applied += batch.size();
      if (round.options.commit) {
        const bool settled =
            notes->rewrites.empty() && !batch.expected_revision && batch.expected_uid.empty();
        round.accepted.batches.push_back(
            settled ? &batch : &round.rewritten.emplace_front(notes->Settled(batch)));
      }
      result.report.notices = std::move(notes->notices);
      result.generated_link_ids = std::move(notes->generated_link_ids);
    }
  }
  result.report.stamp = {identity_, revision_};
  result.report.compute_seconds = stopwatch.seconds();
  return result;
}

absl::Status GraphWriter::Prepare(PendingRound& round) {
  const Stopwatch stopwatch;
  const Edits& edits = editor_.FinishRound();
  round.edits.emplace(EditRound{*published_, editor_.network(), edits, editor_.cost_delta(),
                                revision_, round.limits, round.options.without_new_trees});
  {
    const std::scoped_lock lock(followers_mutex_);
    for (Follower* const follower : followers_) PK_RETURN_IF_ERROR(follower->Prepare(*round.edits));
  }
  const bool grows = round.memory.use() == MemoryUse::kGrowth || round.edits->raises_upkeep;
  if (grows && !round.options.replaying) {
    PK_RETURN_IF_ERROR(upkeep_.Raise(UpkeepBytes(), MemoryUse::kGrowth));
  }
  round.accepted.next_link_number = editor_.next_link_number();
  round.accepted.without_new_trees = round.edits->without_new_trees;
  round.result.repair_seconds = stopwatch.seconds();
  return absl::OkStatus();
}

void GraphWriter::Abandon(PendingRound& round) {
  editor_.Rewind(published_->network);
  revision_ = round.from_revision;
  round.changes_applied = 0;
  if (round.edits) {
    const std::scoped_lock lock(followers_mutex_);
    for (Follower* const follower : followers_) follower->Abandon(*published_);
  }
  upkeep_.Set(UpkeepBytes());
}

void GraphWriter::Follow(PendingRound& round) {
  const Stopwatch stopwatch;
  std::unique_lock lock(followers_mutex_);
  for (Follower* const follower : followers_) follower->Follow(*round.edits);
  const std::shared_ptr<const Snapshot> snapshot = Publish();
  lock.unlock();
  RoundResult& result = round.result;
  result.repair_seconds += stopwatch.seconds();
  for (Follower* const follower : followers_) follower->Announce(snapshot);

  result.repairs = std::move(round.edits->stats);
  counters_.nodes_touched += result.repairs.nodes_touched;
  counters_.recomputations += result.repairs.recomputations;
  const double share = result.repair_seconds / static_cast<double>(revision_ - round.from_revision);
  for (BatchResult& batch : result.batches) {
    if (!batch.status.ok()) continue;
    batch.report.compute_seconds += share;
    if (result.repairs.trouble.ok()) continue;
    batch.report.notices.push_back(
        absl::StrCat("the trees of new nodes are not tracked: ", result.repairs.trouble.message()));
  }
}

size_t GraphWriter::UpkeepBytes() const {
  if (limits_.ledger == nullptr || !closed_.ok()) return 0;
  size_t bytes = editor_.network().BytesToSetCosts();
  for (const Follower* const follower : followers_)
    bytes += follower->UpkeepBytes(editor_.network());
  return bytes;
}

std::shared_ptr<const Snapshot> GraphWriter::Publish() {
  auto next = std::make_shared<Snapshot>(Stamp{identity_, revision_}, editor_.network());
  for (const Follower* const follower : followers_) follower->Describe(*next);
  upkeep_.Set(UpkeepBytes());
  std::erase_if(superseded_, [](const auto& snapshot) { return snapshot.expired(); });
  superseded_.emplace_back(published_);
  // The old snapshot is let go after the lock is.
  std::shared_ptr<const Snapshot> swapped = next;
  const std::scoped_lock lock(published_mutex_);
  published_.swap(swapped);
  return next;
}

}  // namespace pathkeeper
