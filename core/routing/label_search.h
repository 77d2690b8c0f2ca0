#ifndef PATHKEEPER_CORE_ROUTING_LABEL_SEARCH_H_
#define PATHKEEPER_CORE_ROUTING_LABEL_SEARCH_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/routing/constraints.h"

namespace pathkeeper {

// What a route adds up to in each metric.
struct Totals {
  Weight weight = 0;
  Weight tie = 0;
  std::array<Weight, Constraints::kMaxBounds> used{};
};

// Finds best routes to one target, any number of times, each time with other arcs forbidden.
//
// A *label* is a partial route. Labels leave a queue in the order of their weight plus the distance
// that remains (A*), then of their tie-break. So one that arrives later at a node is no better, and
// is worth extending only if it has used less of some bound than each earlier one (the dominance
// test of Hernández et al., "A simple and fast bi-objective search algorithm"). A label that cannot
// finish within a bound is never made. A route that returns to a node within a leg is dominated by
// its own beginning, so legs are simple paths.
//
// Without bounds this is plain A*. With them it is exponential at worst.
//
// No metric may have a negative weight, and sums over all legs must stay below kInfinity. It
// borrows its thread's workspace, so a thread can have only one at a time.
class LabelSearch {
 public:
  using ArcFilter = absl::FunctionRef<bool(const Arc&)>;

  struct Result {
    std::optional<std::vector<ArcId>> arcs;
    // Of the route, counting what came before its start. If there is none, `weight` is the least
    // that one above the ceiling could weigh, or kInfinity.
    Totals totals;
  };

  static constexpr size_t kNoLabelLimit = UINT32_MAX - 1;

  // `stops` is as Stops returns it; those between the ends must relay. `constraints` and `budget`
  // must outlive the search.
  LabelSearch(const GraphView& graph, const Constraints& constraints, std::vector<NodeIndex> stops,
              size_t max_labels, Budget& budget);

  // A search under no constraints.
  LabelSearch(const GraphView& graph, NodeIndex source, NodeIndex target, Budget& budget);

  LabelSearch(const LabelSearch&) = delete;
  LabelSearch& operator=(const LabelSearch&) = delete;
  ~LabelSearch();

  // The best way to go on from `start`, which is on the first leg and was reached with `before`,
  // over arcs that are `allowed`, to a total weight of at most `ceiling`.
  absl::StatusOr<Result> Find(NodeIndex start, const Totals& before, Weight ceiling,
                              ArcFilter allowed);

  // A lower bound on the weight of what Find would return, from one look at the arcs of `start`.
  // kInfinity if that is nothing. Requires a single leg that does not end at `start`.
  Weight LowerBound(NodeIndex start, const Totals& before, ArcFilter allowed);

  // How many labels the last Find made.
  size_t label_count() const;

  // `totals` after one more arc.
  Totals Extend(Totals totals, ArcId arc) const;

 private:
  struct Label;
  struct Workspace;

  static Workspace& WorkspaceOfThread();

  // Metric 0 is the weight, and metric 1 + i that of bound i.
  Weight Remaining(size_t metric, size_t leg, NodeIndex node, Weight limit);

  template <typename Visitor>
  void ForEachStep(const Label& label, ArcFilter allowed, Visitor visit);
  bool IsDominated(const Label& label);
  void Settle(uint32_t index);
  absl::Status MakeRoom(size_t more_labels);
  Result RouteTo(uint32_t index) const;

  const GraphView graph_;
  const Constraints& constraints_;
  const std::vector<NodeIndex> stops_;
  const size_t leg_count_;
  const size_t max_labels_;
  Budget& budget_;
  Workspace& workspace_;
  std::vector<Weight> after_leg_;  // By leg, then metric: the least that the later legs take.
  size_t reserved_labels_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_LABEL_SEARCH_H_
