#ifndef PATHKEEPER_SERVER_STORE_SNAPSHOT_RULE_H_
#define PATHKEEPER_SERVER_STORE_SNAPSHOT_RULE_H_

#include <chrono>
#include <cstddef>

namespace pathkeeper {

// When a graph's log is long enough for a snapshot to take its place.
struct SnapshotRule {
  // A log that fills within this time of the last snapshot is in a rush.
  static constexpr std::chrono::seconds kRush{1};

  bool IsDue(size_t log_bytes, size_t snapshot_bytes,
             std::chrono::steady_clock::duration since_snapshot) const {
    const size_t stretch = since_snapshot < kRush ? stretch_in_a_rush : 1;
    return log_bytes / stretch >= after_bytes && log_bytes / 2 >= snapshot_bytes;
  }

  size_t after_bytes = 0;
  size_t stretch_in_a_rush = 1;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_SNAPSHOT_RULE_H_
