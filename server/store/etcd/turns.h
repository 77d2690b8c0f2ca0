#ifndef PATHKEEPER_SERVER_STORE_ETCD_TURNS_H_
#define PATHKEEPER_SERVER_STORE_ETCD_TURNS_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "absl/status/status.h"

#include "pathkeeper/server/store/etcd/client.h"
#include "pathkeeper/server/store/etcd/layout.h"

namespace pathkeeper::etcd {

// The queues of servers that lost a race to append to a graph. A place is a key, the oldest is
// first, and its value is the milliseconds after which the others may take its server for dead.
//
// This is for fairness alone: the order of the log never depends on it.
//
// Thread-safe, but calls about one graph must take turns.
class Turns {
 public:
  Turns(Client& client, const Layout& layout) : client_(client), layout_(layout) {}

  // Makes `txn`, which appends so many bytes, fail while another server is ahead in the queue, and
  // join the queue if it fails for any reason. The condition is the last of its comparisons.
  void Respect(const std::string& graph, size_t bytes, TxnRequest& txn);

  // Call one of these if that failed its comparisons, or committed.
  void Lost(const std::string& graph, const TxnResponse& response);
  void Won(const std::string& graph);

  absl::Status Await(const std::string& graph);
  void GiveUp(const std::string& graph);

 private:
  struct Place {
    int64_t revision = 0;  // At which it was taken.
    Clock::time_point first_loss = Clock::now();
  };

  std::optional<Place> Find(const std::string& graph);
  std::string KeyIn(const std::string& graph) const { return layout_.Turns(graph) + server_; }

  Client& client_;
  const Layout& layout_;
  const std::string server_ = NewId();
  std::mutex mutex_;
  std::map<std::string, Place> places_;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_TURNS_H_
