#ifndef PATHKEEPER_SERVER_CALLS_INSTALMENTS_H_
#define PATHKEEPER_SERVER_CALLS_INSTALMENTS_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/query/reading.h"
#include "pathkeeper/server/calls/reply_stream.h"

namespace pathkeeper {

// Hands the items of a listing to a stream in instalments, while the search goes on.
template <typename Item>
class Instalments {
 public:
  using Items = std::shared_ptr<const std::vector<Item>>;
  // Queues the items and returns the bytes that the stream now has waiting.
  using Sender = std::function<size_t(Report, Items, size_t bytes)>;

  Instalments(const Reading& reading, Budget& budget, Sender send)
      : reading_(reading), budget_(budget), send_(std::move(send)) {}

  std::vector<Item>& items() { return items_; }
  std::string_view& algorithm() { return algorithm_; }

  // Call after adding items. Returns false if the reader is so far behind that the budget is spent.
  bool Added(size_t bytes) {
    bytes_ += bytes;
    if (bytes_ < kPageBytes && since_sent_.seconds() < 0.05) return true;
    const size_t waiting = Send(reading_.MakeReport(algorithm_));
    if (!budget_.Reserve(waiting)) return false;
    budget_.Release(waiting);
    return true;
  }

  // What was found before an error is still sent.
  absl::Status Finish(const absl::StatusOr<Report>& report) {
    absl::Status status = report.status();
    status.Update(budget_.status());
    if (status.ok() || !items_.empty()) Send(report.value_or(reading_.MakeReport(algorithm_)));
    return status;
  }

 private:
  size_t Send(Report report) {
    since_sent_ = {};
    report.compute_seconds -= encoding_seconds_;
    const size_t waiting = send_(
        std::move(report), std::make_shared<const std::vector<Item>>(std::exchange(items_, {})),
        std::exchange(bytes_, 0));
    encoding_seconds_ += since_sent_.seconds();
    return waiting;
  }

  const Reading& reading_;
  Budget& budget_;
  const Sender send_;
  std::string_view algorithm_;
  std::vector<Item> items_;
  size_t bytes_ = 0;
  Stopwatch since_sent_;
  double encoding_seconds_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_INSTALMENTS_H_
