#ifndef PATHKEEPER_TESTS_SERVER_STORE_ETCD_MEMORY_ETCD_H_
#define PATHKEEPER_TESTS_SERVER_STORE_ETCD_MEMORY_ETCD_H_

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "faults.h"

#include "pathkeeper/server/store/etcd/transport.h"

namespace pathkeeper::etcd {

// As much of etcd as the journal uses, without gRPC, whose threads ThreadSanitizer cannot follow.
// The end-to-end tests use the real one. Thread-safe.
class MemoryEtcd {
 public:
  // One server's connection.
  struct Line {
    FaultPlan transactions;
    std::atomic<bool> connected = true;
    std::atomic<bool> hears_events = true;  // A watch that loses this misses events from then on.
  };

  // Also what a backup holds.
  struct Data {
    int64_t revision = 1;
    int64_t compacted = 0;
    std::map<std::string, KeyValue> keys;
    std::vector<Event> history;
  };

  // This and `line` must outlive the result.
  std::unique_ptr<Transport> Connect(Line& line);

  Data Save();
  void Restore(Data backup);  // Breaks the watches.
  void CompactHistory();
  size_t CountKeysWith(const std::string& text);

 private:
  class Connection;

  // These require the mutex.
  absl::StatusOr<RangeResponse> Range(const RangeRequest& request) const;
  TxnResponse Txn(const TxnRequest& request);
  bool Holds(const Compare& compare) const;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  Data data_;
  int restores_ = 0;
};

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_TESTS_SERVER_STORE_ETCD_MEMORY_ETCD_H_
