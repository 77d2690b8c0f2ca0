#ifndef PATHKEEPER_SERVER_CALLS_RUNTIME_H_
#define PATHKEEPER_SERVER_CALLS_RUNTIME_H_

#include <atomic>

#include "absl/status/status.h"

#include "pathkeeper/core/base/alarms.h"
#include "pathkeeper/core/base/lane_pool.h"
#include "pathkeeper/core/base/memory_ledger.h"
#include "pathkeeper/core/base/worker_pool.h"
#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/server/access/access.h"
#include "pathkeeper/server/calls/allowance.h"
#include "pathkeeper/server/calls/options.h"
#include "pathkeeper/server/calls/readers.h"
#include "pathkeeper/server/observe/metrics.h"
#include "pathkeeper/server/store/graph_store.h"

namespace pathkeeper {

// What the calls share. Each kind of work has threads of its own, in which each graph has a lane.
// So neither a flood of one kind nor the work of one graph keeps another waiting, and a transport's
// threads answer only what takes microseconds.
struct Runtime {
  explicit Runtime(ServerOptions server_options);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  // UNAVAILABLE while `restoring`. A call asks before it looks at any graph.
  absl::Status CheckRestored() const;

  // Where a write of this footprint takes its memory. Large ones cannot crowd out small ones.
  Allowance& MemoryForWrite(size_t bytes);

  Readers readers;
  MemoryLedger memory;
  const ServerOptions options;
  Access access;

  LanePool queries;        // Searches.
  LanePool path_watchers;  // Their searches.
  LanePool streams;        // Tree watchers, and the screening of path watchers.
  LanePool uploads;        // Large requests, and graphs on their way in.
  LanePool writers;        // The store's.
  WorkerPool repairs;      // Lend a hand to a writer that has many trees.
  Alarms alarms;

  Catalog catalog;
  Metrics metrics;
  GraphStore store;
  std::atomic<bool> restoring = false;  // The catalog is not yet complete.

  Allowance queued_queries;
  Allowance queued_writes;
  Allowance open_streams;
  Allowance small_writes;  // Their memory. They take their places among `queued_writes`.
  std::atomic<bool> stopping = false;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_RUNTIME_H_
