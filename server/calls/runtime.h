#ifndef PATHKEEPER_SERVER_CALLS_RUNTIME_H_
#define PATHKEEPER_SERVER_CALLS_RUNTIME_H_

#include <atomic>
#include <cstddef>

#include "pathkeeper/core/base/worker_pool.h"
#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/server/access/access.h"
#include "pathkeeper/server/calls/allowance.h"
#include "pathkeeper/server/calls/options.h"
#include "pathkeeper/server/observe/metrics.h"
#include "pathkeeper/server/store/graph_store.h"

namespace pathkeeper {

// What the handlers share. Each kind of work has threads of its own, so that a flood of one kind
// cannot starve another, and gRPC's threads answer only what takes microseconds.
struct Runtime {
  explicit Runtime(ServerOptions server_options);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  // UNAVAILABLE while `restoring`. A call asks before it looks at any graph.
  absl::Status CheckRestored() const;

  const ServerOptions options;
  Access access;

  WorkerPool queries;        // Searches.
  WorkerPool path_watchers;  // Their searches.
  WorkerPool writers;        // The store's.
  WorkerPool repairs;        // Lend a hand to a writer that has many trees.
  WorkerPool streams;        // Tree watchers, and the screening of path watchers.
  WorkerPool uploads;

  Catalog catalog;
  Metrics metrics;
  GraphStore store;

  std::atomic<bool> restoring = false;  // The catalog is not yet complete.
  Allowance queued_queries;
  Allowance queued_writes;
  Allowance open_streams;

  std::atomic<bool> stopping = false;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_RUNTIME_H_
