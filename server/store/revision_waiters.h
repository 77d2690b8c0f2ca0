#ifndef PATHKEEPER_SERVER_STORE_REVISION_WAITERS_H_
#define PATHKEEPER_SERVER_STORE_REVISION_WAITERS_H_

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <thread>

#include "absl/status/status.h"

#include "pathkeeper/core/live/catalog.h"

namespace pathkeeper {

// The oldest state that a query accepts. See "Reading your own writes" in common.proto.
struct MinRevision {
  template <typename Request>
  static MinRevision Of(const Request& request) {
    return {request.min_revision(), request.min_revision_uid()};
  }

  uint64_t revision = 0;
  std::string uid;
};

// The queries that wait for a revision. None of them takes a thread. Thread-safe.
class RevisionWaiters {
 public:
  using Done = std::function<void(const absl::Status&)>;
  // Calls `done` once the graph has all that was written to it before, through any server.
  using Refresh = std::function<void(const std::string& graph, Done done)>;

  // `catalog` must outlive this, and this the last `done` that it gives to `refresh`.
  RevisionWaiters(const Catalog& catalog, Refresh refresh);

  // Whether a query need not wait.
  bool Reached(const std::string& graph, const MinRevision& least) const;

  // Calls `done` once, with OK if the query may run. `patience` is asked several times a second
  // until then, and its error ends the wait. Neither may block. `graph` is a copy, since the
  // caller may be gone before this returns.
  void Wait(std::string graph, MinRevision least, std::function<absl::Status()> patience,
            Done done);

  // Call after each change to the graph of this name.
  void Review(const std::string& graph);

 private:
  struct Waiter {
    MinRevision least;
    std::function<absl::Status()> patience;
    Done done;
    std::optional<absl::Status> refreshed;
  };
  using Waiters = std::set<std::shared_ptr<Waiter>>;

  std::optional<Stamp> StampOf(const std::string& graph) const;
  static std::optional<absl::Status> Judge(const Waiter& waiter, const std::optional<Stamp>& now);
  void OnRefreshed(const std::string& graph, const std::shared_ptr<Waiter>& waiter,
                   const absl::Status& status);
  void TestPatience(const std::stop_token& stop);

  const Catalog& catalog_;
  const Refresh refresh_;
  std::mutex mutex_;
  std::map<std::string, Waiters> waiters_;  // No set is empty.
  std::condition_variable_any arrived_;
  std::jthread timer_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_REVISION_WAITERS_H_
