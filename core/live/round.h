#ifndef PATHKEEPER_CORE_LIVE_ROUND_H_
#define PATHKEEPER_CORE_LIVE_ROUND_H_

// A *round* is the batches that a graph applies together. They share one write to the journal, one
// repair and one snapshot.

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/model/model.h"
#include "pathkeeper/core/query/reading.h"

namespace pathkeeper {

struct RepairStats {
  size_t nodes_touched = 0;
  size_t recomputations = 0;
  absl::Status trouble;  // Why a new node did not get the tree that was due to it.
};

struct BatchResult {
  absl::Status status;
  Report report;  // With the revision that the batch made or, if it was refused, left standing.
  std::vector<std::string> generated_link_ids;
};

struct RoundResult {
  std::vector<BatchResult> batches;
  double repair_seconds = 0;
  RepairStats repairs;
  // All the batches were refused because together they did not fit. Some may fit on their own.
  bool out_of_memory = false;
};

// The batches that a round accepted, in a form that does the same when applied again.
struct AcceptedRound {
  uint64_t first_revision = 0;  // The one that the first batch makes.
  std::vector<const Batch*> batches;
  uint64_t next_link_number = 0;   // Of the EditorMemory after them.
  bool without_new_trees = false;  // Its new nodes got no trees, because of --max-trees.
};

struct ApplyOptions {
  // If set, is called before anyone can see the batches. An error refuses them all. ABORTED says
  // that they will be tried again, so they are not counted as refused.
  std::function<absl::Status(const AcceptedRound&)> commit;
  bool replaying = false;          // The batches were accepted once, so limits do not apply.
  bool without_new_trees = false;  // As in the AcceptedRound that is replayed.
};

// Totals since the graph was created.
struct GraphCounters {
  std::atomic<uint64_t> changes_applied = 0;
  std::atomic<uint64_t> changes_refused = 0;
  std::atomic<uint64_t> nodes_touched = 0;
  std::atomic<uint64_t> recomputations = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_ROUND_H_
