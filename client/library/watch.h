#ifndef PATHKEEPER_CLIENT_LIBRARY_WATCH_H_
#define PATHKEEPER_CLIENT_LIBRARY_WATCH_H_

// What a watch tells its caller. An event is always whole, however many messages carried it.

#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"

#include "pathkeeper/client/library/options.h"
#include "pathkeeper/v1/common.pb.h"
#include "pathkeeper/v1/query.pb.h"

namespace pathkeeper::client {

struct WatchOptions {
  CallOptions call;  // For the watch as a whole.

  // Start again when the server goes away or the graph is replaced, instead of returning
  // UNAVAILABLE or ABORTED. A watch that has never had an answer is not started again. With
  // several servers it goes to the next, and starts at no earlier revision than it had reached. It
  // also leaves a server that is cut off from etcd, if another is not.
  bool reconnect = true;
};

enum class EventKind {
  kState,        // Everything: drop what you have and take this. The first answer of a connection.
  kUpdate,       // What changed since the last kState or kUpdate.
  kHeartbeat,    // Nothing changed up to the header's revision.
  kFault,        // There is no answer at this revision, as with a negative cycle. One may follow.
  kInterrupted,  // What you have may go stale. The watch is starting again, with a kState.
};

struct WatchEvent {
  EventKind kind = EventKind::kState;
  v1::Header header;   // For kInterrupted, the last one seen.
  absl::Status error;  // Why a kFault or kInterrupted; in a kHeartbeat, why the server may lag.
};

struct TreeEvent : WatchEvent {
  std::vector<v1::Route> routes;     // Each replaces its node's route.
  std::vector<std::string> removed;  // Nodes that are no longer reachable.
};

struct PathsEvent : WatchEvent {
  std::vector<v1::Path> paths;  // In a kState or kUpdate, the whole list, cheapest first.
};

// A copy of a watched tree, rebuilt from its events. Not thread-safe.
class RouteTable {
 public:
  using Routes = absl::flat_hash_map<std::string, v1::Route>;

  // Give it every event, in order. O(size of the event).
  void Apply(const TreeEvent& event);

  // The route to the node with this id, or null if it is unreachable. Lasts until the next Apply().
  const v1::Route* Find(std::string_view node) const;
  const Routes& routes() const { return routes_; }

  // The latest state of the graph for which the routes are known to be right.
  const v1::Header& header() const { return header_; }

  // False before the first state, during a fault, and while the watch is interrupted.
  bool current() const { return current_; }

 private:
  Routes routes_;
  v1::Header header_;
  bool current_ = false;
};

}  // namespace pathkeeper::client

#endif  // PATHKEEPER_CLIENT_LIBRARY_WATCH_H_
