#include "pathkeeper/server/runtime.h"

#include <utility>

#include "pathkeeper/server/process.h"

namespace pathkeeper {
namespace {

ServerOptions WithMemoryLimit(ServerOptions options) {
  if (options.max_memory == 0) options.max_memory = AvailableMemory() / 10 * 9;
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
                   [&] { return runtime.queued_queries.load(); });
  metrics.AddGauge("pathkeeper_open_streams", "Open watches, uploads and update streams.",
                   [&] { return runtime.open_streams.load(); });
}

}  // namespace

// With more threads than cores, a few long tasks do not hold up the short ones behind them.
Runtime::Runtime(ServerOptions server_options)
    : options(WithMemoryLimit(std::move(server_options))),
      queries(AvailableCores() + 2, AvailableCores()),
      writers(AvailableCores() + 2, 1),
      repairs(AvailableCores(), AvailableCores()),
      streams(AvailableCores() + 2, 1),
      catalog({options.limits, repairs, streams}),
      metrics(catalog),
      store(catalog, writers, metrics) {
  AddLoadGauges(*this);
}

// Tasks use the members that are declared after the pools.
Runtime::~Runtime() {
  for (WorkerPool* pool : {&queries, &writers, &streams, &repairs}) pool->Join();
}

absl::Status Runtime::CheckRestored() const {
  if (!restoring) return absl::OkStatus();
  return absl::UnavailableError("the server is restoring its graphs; try again");
}

}  // namespace pathkeeper
