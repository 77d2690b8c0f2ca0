#ifndef PATHKEEPER_SERVER_STORE_GRAPH_STORE_H_
#define PATHKEEPER_SERVER_STORE_GRAPH_STORE_H_

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/server/store/archive.h"
#include "pathkeeper/server/store/replica.h"
#include "pathkeeper/server/store/revision_waiters.h"
#include "pathkeeper/server/store/store_observer.h"

namespace pathkeeper {

// The one way in for writes. Those to one name run in the order of their arrival, one at a time,
// and batches that wait behind one another are applied as one round, which shares a repair.
// With a journal, a write is acknowledged, and can be seen, only once it is durable. With a
// shared one, the writes of other servers are applied in the same turns.
//
// Thread-safe, and no write blocks: `done` runs later on a writer's thread, and must not block it.
class GraphStore {
 public:
  template <typename T>
  using Done = std::function<void(absl::StatusOr<T>)>;

  // Both must outlive the store, and `writers` must have run its last task before that ends.
  GraphStore(Catalog& catalog, Executor& writers, StoreObserver observer = {});

  // Keeps every write in `journal`. Call at most one of these, before another thread has the store.
  void KeepIn(std::unique_ptr<Journal> journal, SnapshotRule rule);
  void ShareIn(std::unique_ptr<SharedJournal> journal, SnapshotRule rule);

  // Fills the catalog from the journal. Call it before any write.
  absl::Status Restore();

  // Null unless the journal is shared. It must leave before `writers` ends.
  Replica* replica() const { return replica_.get(); }

  RevisionWaiters& waiters() { return waiters_; }

  void Create(const std::string& name, Network network, bool replace,
              Done<std::shared_ptr<LiveGraph>> done);
  void Delete(const std::string& name, Done<Stamp> done);
  void Update(const std::string& name, Batch batch, std::function<void(BatchResult)> done);
  // Stops at the deadline or cancellation of `caller`, whose flag must last until `done` runs.
  void Track(const std::string& name, TreeSpec spec, Done<TrackResult> done,
             const Budget::Limits& caller = {});
  void Untrack(const std::string& name, TreeSpec spec, Done<TrackResult> done);

 private:
  // A batch, or else a task.
  struct Write {
    Batch batch;
    std::function<void(BatchResult)> acknowledge;
    std::function<void()> task;
    Stopwatch since_arrival;
  };

  // While this exists, a Drain of its name is posted or running.
  struct Queue {
    std::deque<Write> writes;
    bool has_news = false;  // For the replica.
  };

  // Runs `write` once or, with a shared journal, on the newest state and until it wins its race.
  template <typename Function>
  std::invoke_result_t<Function> Persist(const std::string& name, Function write);

  absl::StatusOr<std::shared_ptr<LiveGraph>> Install(const std::shared_ptr<LiveGraph>& graph,
                                                     bool replace);
  absl::StatusOr<Stamp> Remove(const std::string& name);
  absl::StatusOr<TrackResult> Retrack(const std::string& name, const TrackingChange& change,
                                      const Budget::Limits& caller = {});
  RoundResult Apply(const std::string& name, std::span<const Batch> batches,
                    std::optional<absl::Status>& stored);
  RoundResult ApplyShared(const std::string& name, std::span<const Batch> batches);

  void Enqueue(const std::string& name, std::optional<Write> write);  // Without one, news.
  void Drain(const std::string& name);
  std::vector<Write> TakeRound(const std::string& name);
  RoundResult ApplyTogether(const std::string& name, std::span<const Batch> batches);
  void ApplyRound(const std::string& name, std::vector<Write>& writes);

  Catalog& catalog_;
  Executor& writers_;
  const StoreObserver observer_;
  std::unique_ptr<Archive> archive_;  // Null if graphs are kept in memory only.
  std::unique_ptr<Replica> replica_;
  RevisionWaiters waiters_;

  std::mutex creation_mutex_;  // Makes the count of graphs exact.
  size_t arriving_ = 0;        // Graphs under new names that are on their way to the journal.

  std::mutex queues_mutex_;
  absl::node_hash_map<std::string, Queue> queues_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_GRAPH_STORE_H_
