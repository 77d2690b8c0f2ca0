#ifndef PATHKEEPER_CORE_LIVE_WATCH_DELTA_HISTORY_H_
#define PATHKEEPER_CORE_LIVE_WATCH_DELTA_HISTORY_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/network/view.h"

namespace pathkeeper {

// What became of the watched views between two revisions.
struct ViewDeltas {
  // Null if the view did not change.
  const GraphDelta* Of(const ViewSpec* spec) const;

  // A view is known by the address of its KeptView's spec.
  std::vector<std::pair<const ViewSpec*, GraphDelta>> views;
};

// The last few rounds' deltas, for path watchers to catch up by. Thread-safe.
class DeltaHistory {
 public:
  static constexpr size_t kMaxSize = 1 << 16;  // In changed arcs and nodes.

  struct Round {
    uint64_t from_revision;
    uint64_t to_revision;
    ViewDeltas deltas;
    bool rescaled = false;
    bool reused_index = false;
  };

  void Add(Round round);

  // Null if the rounds are forgotten, or cannot be told as one change of weights.
  std::shared_ptr<const ViewDeltas> Between(uint64_t from_revision, uint64_t to_revision) const;

 private:
  mutable std::mutex mutex_;
  std::deque<std::shared_ptr<const Round>> rounds_;
  size_t size_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_WATCH_DELTA_HISTORY_H_
