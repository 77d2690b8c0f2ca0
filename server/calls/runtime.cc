#include "pathkeeper/server/calls/runtime.h"

#include <algorithm>
#include <utility>

#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/server/observe/process.h"

namespace pathkeeper {
namespace {

size_t MemoryLimit(const ServerOptions& options) {
  return options.max_memory != 0 ? options.max_memory : AvailableMemory() / 10 * 9;
}

// Views that were built for queries can be built again, so they go before any reader does.
void Reclaim(Runtime& runtime, size_t shortage, absl::FunctionRef<bool()> fits) {
  bool forgot_views = false;
  for (const std::shared_ptr<LiveGraph>& graph : runtime.catalog.List()) {
    forgot_views |= graph->snapshot()->ForgetBuiltViews();
  }
  if (forgot_views && fits()) return;
  runtime.readers.Reclaim(shortage, fits, dynamic_cast<Readers::Reader*>(CurrentMemorySource()));
}

ServerOptions WithMemoryLimit(ServerOptions options, MemoryLedger& memory) {
  options.max_memory = memory.limit();
  if (options.max_message_bytes == 0) {
    // A request is decoded before any handler sees it, into many times its size.
    options.max_message_bytes = std::clamp<size_t>(options.max_memory / 32, 4 << 20, 256 << 20);
  }
  options.limits.ledger = &memory;
  return options;
}

void AddLoadGauges(Runtime& runtime) {
  Metrics& metrics = runtime.metrics;
  metrics.AddGauge("pathkeeper_memory_limit_bytes", "The --max-memory in force.",
                   [&] { return runtime.options.max_memory; });
  metrics.AddGauge("pathkeeper_memory_reserved_bytes",
                   "Memory that counts against --max-memory, but is not yet resident.",
                   [&] { return runtime.memory.reserved(); });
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

// `lane_width` tasks of one graph run at once, and this many graphs can be that busy before the
// tasks of another have to wait for a thread.
LanePool::Options Lanes(size_t lane_width, MemoryLedger& memory) {
  constexpr size_t kBusyGraphs = 16;
  return {lane_width, kBusyGraphs * lane_width, [&memory] {
            if (memory.IsShort()) DropThreadWorkspaces();
          }};
}

}  // namespace

// With more threads than cores, a few long tasks do not hold up the short ones behind them.
Runtime::Runtime(ServerOptions server_options)
    : memory(
          MemoryLimit(server_options), [] { return ReadProcessMemory().resident_bytes; },
          [this](size_t shortage, absl::FunctionRef<bool()> fits) {
            Reclaim(*this, shortage, fits);
          }),
      options(WithMemoryLimit(std::move(server_options), memory)),
      access(options.access),
      queries(Lanes(AvailableCores() + 2, memory)),
      path_watchers(Lanes(AvailableCores() + 2, memory)),
      streams(Lanes(AvailableCores() + 2, memory)),
      uploads(Lanes(AvailableCores(), memory)),
      writers(Lanes(AvailableCores() + 2, memory)),
      repairs(AvailableCores(), AvailableCores()),
      catalog({options.limits, repairs, streams}),
      metrics(catalog),
      store(catalog, writers, metrics.ObserveStore()),
      queued_queries({"queries at once", "--max-queued-queries", options.max_queued_queries,
                      MemoryUse::kWaiting},
                     memory),
      queued_writes(
          {"writes at once", "--max-queued-writes", options.max_queued_writes, MemoryUse::kWorking},
          memory),
      open_streams({"open streams", "--max-streams", options.max_streams, MemoryUse::kWaiting},
                   memory),
      small_writes({.crowd = MemoryUse::kSpare}, memory) {
  AddLoadGauges(*this);
  AddEtcdGauges(metrics, store);
}

// Tasks use the members that are declared after the pools.
Runtime::~Runtime() {
  metrics.StopListening();
  alarms.Stop();
  for (LanePool* pool : {&queries, &path_watchers, &uploads, &writers, &streams}) pool->Join();
  repairs.Join();
}

Allowance& Runtime::MemoryForWrite(size_t bytes) {
  constexpr size_t kSmallWriteBytes = size_t{64} << 10;
  return bytes <= kSmallWriteBytes ? small_writes : queued_writes;
}

absl::Status Runtime::CheckRestored() const {
  if (!restoring) return absl::OkStatus();
  return absl::UnavailableError("the server is restoring its graphs; try again");
}

}  // namespace pathkeeper
