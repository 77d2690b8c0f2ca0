#ifndef PATHKEEPER_SERVER_GRAPH_STORE_H_
#define PATHKEEPER_SERVER_GRAPH_STORE_H_

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/server/journal/archive.h"
#include "pathkeeper/server/metrics.h"

namespace pathkeeper {

// The one way in for writes. Those to one name run in the order of their arrival, one at a time,
// and batches that wait behind one another are applied as one round, which shares a repair.
// With a journal, a write is acknowledged, and can be seen, only once it is durable.
//
// Thread-safe, and no write blocks: `done` runs later on a writer's thread, and must not block it.
class GraphStore {
 public:
  template <typename T>
  using Done = std::function<void(absl::StatusOr<T>)>;

  // All must outlive the store, and `writers` must have run its last task before that ends.
  GraphStore(Catalog& catalog, Executor& writers, Metrics& metrics)
      : catalog_(catalog), writers_(writers), metrics_(metrics) {}

  // Fills the catalog from `journal`, and keeps every later write there. Call it before any write.
  absl::Status Restore(std::unique_ptr<Journal> journal, size_t snapshot_after_bytes);

  void Create(const std::string& name, Network network, bool replace,
              Done<std::shared_ptr<LiveGraph>> done);
  void Delete(const std::string& name, Done<Stamp> done);
  void Update(const std::string& name, Batch batch, std::function<void(BatchResult)> done);
  void Track(const std::string& name, TreeSpec spec, Done<TrackResult> done);
  void Untrack(const std::string& name, TreeSpec spec, Done<TrackResult> done);

 private:
  // A batch, or else a task.
  struct Write {
    Batch batch;
    std::function<void(BatchResult)> acknowledge;
    std::function<void()> task;
    Stopwatch since_arrival;
  };

  absl::Status Install(const std::shared_ptr<LiveGraph>& graph, bool replace);
  absl::StatusOr<Stamp> Remove(const std::string& name);
  absl::StatusOr<TrackResult> Retrack(const std::string& name, const TrackingChange& change);
  RoundResult Apply(LiveGraph& graph, const std::vector<Batch>& batches);

  void Enqueue(const std::string& name, Write write);
  void Drain(const std::string& name);
  std::vector<Write> TakeRound(const std::string& name);
  void ApplyRound(const std::string& name, std::vector<Write>& writes);

  Catalog& catalog_;
  Executor& writers_;
  Metrics& metrics_;
  std::unique_ptr<Archive> archive_;  // Null if graphs are kept in memory only.

  std::mutex creation_mutex_;  // Makes the count of graphs exact.
  size_t arriving_ = 0;        // Graphs under new names that are on their way to the journal.

  std::mutex queues_mutex_;
  // A name is here exactly while a Drain of it is posted or running.
  absl::node_hash_map<std::string, std::deque<Write>> queues_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_GRAPH_STORE_H_
