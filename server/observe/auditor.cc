#include "pathkeeper/server/observe/auditor.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>

#include "spdlog/spdlog.h"

namespace pathkeeper {

std::jthread StartAuditor(const Catalog& catalog, Metrics& metrics, double pause_seconds) {
  return std::jthread([&catalog, &metrics, pause_seconds](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any stopped;
    double pause = pause_seconds;
    while (!stopped.wait_for(lock, stop, std::chrono::duration<double>(pause),
                             [&] { return stop.stop_requested(); })) {
      const Stopwatch stopwatch;
      for (const std::shared_ptr<LiveGraph>& graph : catalog.List()) {
        const AuditResult result = graph->AuditNextTree();
        metrics.CountAudit(result);
        if (result != AuditResult::kRebuilt) continue;
        spdlog::error("a tracked tree of graph {} failed its audit and was rebuilt",
                      graph->identity().name);
      }
      pause = std::max(pause_seconds, 99 * stopwatch.seconds());
    }
  });
}

}  // namespace pathkeeper
