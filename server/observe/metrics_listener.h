#ifndef PATHKEEPER_SERVER_OBSERVE_METRICS_LISTENER_H_
#define PATHKEEPER_SERVER_OBSERVE_METRICS_LISTENER_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace pathkeeper {

// Answers GET /metrics over HTTP, on a thread of its own. prometheus-cpp has a listener too, but
// Debian builds the web server under it without IPv6.
class MetricsListener {
 public:
  // Both run on the listener's thread.
  struct Page {
    std::function<std::string()> render;
    std::function<void(size_t bytes, double seconds)> served;
  };

  // `addresses` are HOST:PORT or [IPV6]:PORT, with commas between them. An error gives only
  // the cause.
  static absl::StatusOr<std::unique_ptr<MetricsListener>> Start(const std::string& addresses,
                                                                Page page);

  virtual ~MetricsListener() = default;  // Drops the open connections.

  // That of the first address.
  virtual int port() const = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_OBSERVE_METRICS_LISTENER_H_
