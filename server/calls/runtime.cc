#include "pathkeeper/server/calls/runtime.h"

#include <algorithm>
#include <utility>

#include "pathkeeper/server/calls/memory.h"
#include "pathkeeper/server/observe/process.h"

namespace pathkeeper {
namespace {

ServerOptions WithMemoryLimit(ServerOptions options) {
  if (options.max_memory == 0) options.max_memory = AvailableMemory() / 10 * 9;
  if (options.max_message_bytes == 0) {
    // A request is decoded before any handler sees it, into many times its size.
    options.max_message_bytes = std::clamp<size_t>(options.max_memory / 32, 4 << 20, 256 << 20);
  }
  options.limits.admit_memory = [limit = options.max_memory](size_t bytes) {
    return AdmitProcessMemory(bytes, limit);
  };
  return options;
}

void AddLoadGauges(Runtime& runtime) {
  Metrics& metrics = runtime.metrics;
  metrics.AddGauge("pathkeeper_memory_limit_bytes", "The --max-memory in force.",
                   [&] { return runtime.options.max_memory; });
  metrics.AddGauge("pathkeeper_queued_queries", "Queries waiting or running.",
                   [&] { return runtime.queued_queries.places(); });
  metrics.AddGauge("pathkeeper_queued_writes", "Single writes waiting or running.",
                   [&] { return runtime.queued_writes.places(); });
  metrics.AddGauge("pathkeeper_open_streams", "Open watches, uploads and update streams.",
                   [&] { return runtime.open_streams.places(); });
}

void AddEtcdGauges(Metrics& metrics, const GraphStore& store) {
  metrics.AddGauge("pathkeeper_etcd_disconnected",
                   "1 while etcd is out of reach or has no quorum; 0 without etcd.",
                   [&] { return store.replica() != nullptr && !store.replica()->outage().ok(); });
  metrics.AddGauge("pathkeeper_etcd_lag_seconds",
                   "For how long this server has lacked a write, or has had no way to know.",
                   [&] { return store.replica() != nullptr ? store.replica()->lag_seconds() : 0; });
}

// With etcd a writer mostly waits, and the writes of many graphs share the cluster's syncs.
size_t WriterThreads(const ServerOptions& options) {
  return AvailableCores() + (options.etcd.members.empty() ? 2 : 16);
}

}  // namespace

// With more threads than cores, a few long tasks do not hold up the short ones behind them.
Runtime::Runtime(ServerOptions server_options)
    : options(WithMemoryLimit(std::move(server_options))),
      access(options.access),
      queries(AvailableCores() + 2, AvailableCores(), RunHoldingGrants),
      path_watchers(AvailableCores() + 2, 1, RunHoldingGrants),
      writers(WriterThreads(options), 1, RunHoldingGrants),
      repairs(AvailableCores(), AvailableCores()),
      streams(AvailableCores() + 2, 1, RunHoldingGrants),
      uploads(AvailableCores(), 1, RunHoldingGrants),
      catalog({options.limits, repairs, streams}),
      metrics(catalog),
      store(catalog, writers, metrics.ObserveStore()),
      queued_queries({"queries at once", "--max-queued-queries", options.max_queued_queries,
                      options.max_memory, 80}),
      queued_writes({"writes at once", "--max-queued-writes", options.max_queued_writes,
                     options.max_memory, 90}),
      open_streams({"open streams", "--max-streams", options.max_streams, options.max_memory, 80}) {
  AddLoadGauges(*this);
  AddEtcdGauges(metrics, store);
}

// Tasks use the members that are declared after the pools.
Runtime::~Runtime() {
  metrics.StopListening();
  for (WorkerPool* pool : {&queries, &path_watchers, &uploads, &writers, &streams, &repairs})
    pool->Join();
}

absl::Status Runtime::CheckRestored() const {
  if (!restoring) return absl::OkStatus();
  return absl::UnavailableError("the server is restoring its graphs; try again");
}

}  // namespace pathkeeper
