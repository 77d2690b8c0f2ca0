#ifndef PATHKEEPER_SERVER_OBSERVE_METRICS_H_
#define PATHKEEPER_SERVER_OBSERVE_METRICS_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/server/store/store_observer.h"

namespace pathkeeper {

// The server's Prometheus series. Those about a graph are read from the catalog at each scrape, so
// they go when it does. No label holds a node or link id. Thread-safe.
class Metrics {
 public:
  // `catalog` must outlive the metrics.
  explicit Metrics(const Catalog& catalog);
  ~Metrics();

  // Adds a gauge that is read at each scrape, on another thread. Call it only before Listen.
  void AddGauge(const char* name, const char* help, std::function<double()> read);

  // Starts serving /metrics, and returns the port.
  absl::StatusOr<int> Listen(const std::string& address);
  void StopListening();  // No gauge is read afterwards.

  // `method` is a call's name without its service.
  void CountCall(std::string_view method, absl::StatusCode code, double seconds);
  void CountAudit(AuditResult result);
  JournalObserver ObserveJournal();
  StoreObserver ObserveStore();

 private:
  struct Series;
  const std::unique_ptr<Series> series_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_OBSERVE_METRICS_H_
