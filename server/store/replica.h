#ifndef PATHKEEPER_SERVER_STORE_REPLICA_H_
#define PATHKEEPER_SERVER_STORE_REPLICA_H_

#include <chrono>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/server/store/archive.h"
#include "pathkeeper/server/store/shared_journal.h"
#include "pathkeeper/server/store/store_observer.h"

namespace pathkeeper {

// Keeps a catalog in step with a journal that other servers write to as well. A graph is changed
// only in its *turn*, which the GraphStore gives to one thread at a time. Thread-safe.
class Replica {
 public:
  // `ask_turn` must lead to a call of TakeNews for that graph, and must not block. The rest must
  // outlive the replica.
  Replica(SharedJournal& journal, Archive& archive, Catalog& catalog, const StoreObserver& observer,
          std::function<void(const std::string& graph)> ask_turn);

  // Fills the catalog, waiting for as long as the journal is out of reach, and starts to follow.
  absl::Status Join();
  void Leave() { journal_.StopFollowing(); }

  // Calls `done`, in the graph's turn, once it has all that was written to it before this call.
  void Refresh(const std::string& graph, std::function<void(const absl::Status&)> done);

  // Not OK while the server cannot follow the others.
  absl::Status outage() const { return journal_.outage(); }

  // For how long the server has known of a write that it lacks, or has had no way to know.
  double lag_seconds() const;

  // These two require the graph's turn.

  void TakeNews(const std::string& graph);

  // Runs `attempt` until it is not ABORTED, catching up in between. `fresh` tells it that the graph
  // has caught up during this call, without which a refusal may be owed to a state that is past.
  absl::Status Write(const std::string& graph, bool catch_up_first,
                     absl::FunctionRef<absl::Status(bool fresh)> attempt);

 private:
  using Clock = std::chrono::steady_clock;

  struct News {
    Clock::time_point since = Clock::now();
    std::vector<LogPosition> ends;  // The furthest for each uid.
    std::vector<std::function<void(const absl::Status&)>> refreshes;
  };

  void Hear(const LogPosition& end);
  void HearOfAll(const std::vector<LogPosition>& ends);
  absl::Status CatchUp(const std::string& graph);
  absl::Status Race(const std::string& graph, bool catch_up_first,
                    absl::FunctionRef<absl::Status(bool fresh)> attempt);

  SharedJournal& journal_;
  Archive& archive_;
  Catalog& catalog_;
  const StoreObserver& observer_;
  const std::function<void(const std::string&)> ask_turn_;

  mutable std::mutex mutex_;
  std::map<std::string, News> news_;                 // Waiting for its turn.
  std::map<std::string, Clock::time_point> behind_;  // Graphs that are catching up, or failed to.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_REPLICA_H_
