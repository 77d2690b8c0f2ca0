#ifndef PATHKEEPER_CORE_LIVE_GRAPH_WRITER_H_
#define PATHKEEPER_CORE_LIVE_GRAPH_WRITER_H_

#include <forward_list>
#include <memory>
#include <mutex>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/memory_ledger.h"
#include "pathkeeper/core/live/follower.h"
#include "pathkeeper/core/live/round.h"
#include "pathkeeper/core/network/network_editor.h"

namespace pathkeeper {

// The one writer of a graph. It applies rounds, has its followers keep up, and publishes snapshots.
// Thread-safe.
//
// A follower's state changes only in a round or in Turn::Publish. So it may be read in a Turn, or
// in a Look, and is then right for the published snapshot.
class GraphWriter {
 public:
  // The right to write, between two rounds. Rounds and other turns wait for it.
  class Turn {
   public:
    explicit Turn(GraphWriter& writer) : writer_(writer), lock_(writer.turn_mutex_) {}

    const Network& network() const { return writer_.editor_.network(); }
    Stamp stamp() const { return {writer_.identity_, writer_.revision_}; }
    const absl::Status& closed() const { return writer_.closed_; }

    // `follower` must stay for as long as the writer is used.
    void Register(Follower& follower) { writer_.followers_.push_back(&follower); }

    // Runs `change` with readers locked out, and publishes the same revision anew.
    void Publish(absl::FunctionRef<void()> change);

    EditorMemory editor_memory() const { return writer_.editor_.memory(); }
    void Recall(const EditorMemory& memory) {
      Publish([&] { writer_.editor_.Recall(memory); });
    }

   private:
    GraphWriter& writer_;
    const std::scoped_lock<std::mutex> lock_;
  };

  // `limits` must outlive the writer.
  GraphWriter(Stamp stamp, Network network, const Limits& limits);

  const GraphIdentity& identity() const { return *identity_; }
  const Limits& limits() const { return limits_; }
  const GraphCounters& counters() const { return counters_; }

  // These two wait for nobody.
  std::shared_ptr<const Snapshot> snapshot() const;
  absl::Status closed() const;

  // Calls `look` with the published snapshot, while the followers stand still. It holds the writer
  // up, so it should only copy. Waits while the followers take a round's steps, but not for the
  // journal, and not beyond the budget.
  absl::Status Look(Budget& budget,
                    absl::FunctionRef<void(const std::shared_ptr<const Snapshot>&)> look) const;

  // See LiveGraph.
  RoundResult Apply(absl::FunctionRef<const Batch*()> next, const ApplyOptions& options);
  void Close(const absl::Status& reason);

 private:
  // A mutex that lets a waiter in before its holder can take it again, so that a writer under load
  // does not starve readers.
  class FairMutex {
   public:
    void lock();
    void unlock() { mutex_.unlock(); }
    // False if the budget is spent first.
    bool LockWithin(Budget& budget);

   private:
    std::timed_mutex turnstile_;
    std::timed_mutex mutex_;
  };

  class RoundMemory;
  struct PendingRound;

  // These require turn_mutex_.
  BatchResult ApplyOne(const Batch& batch, PendingRound& round);
  absl::Status Prepare(PendingRound& round);
  void Abandon(PendingRound& round);
  void Follow(PendingRound& round);
  size_t UpkeepBytes() const;
  std::shared_ptr<const Snapshot> Publish();  // Also requires followers_mutex_.

  const Limits& limits_;
  const std::shared_ptr<const GraphIdentity> identity_;
  GraphCounters counters_;

  // Lock in this order.
  std::mutex turn_mutex_;
  mutable FairMutex followers_mutex_;
  mutable std::mutex published_mutex_;

  // Under turn_mutex_.
  NetworkEditor editor_;
  uint64_t revision_;
  std::vector<Follower*> followers_;
  MemoryReservation upkeep_;  // So that a graph that was accepted can always take a cost change.
  std::vector<std::weak_ptr<const Snapshot>> superseded_;  // Those that a reader may still hold.

  // Changed under both turn_mutex_ and published_mutex_, and so read under either.
  std::shared_ptr<const Snapshot> published_;
  absl::Status closed_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_GRAPH_WRITER_H_
