#include "pathkeeper/core/routing/label_search.h"

#include <algorithm>
#include <memory>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/routing/distance_to.h"
#include "pathkeeper/core/routing/sparse_map.h"

namespace pathkeeper {
namespace {

constexpr uint32_t kNoLabel = UINT32_MAX;
constexpr size_t kMetrics = 1 + Constraints::kMaxBounds;
constexpr size_t kLabelsPerReservation = 256;
// A thread keeps room for this many labels between queries.
constexpr size_t kLabelsKept = 1 << 16;

struct QueuedLabel {
  Weight estimate;  // The least that a route that starts this way weighs.
  Weight tie;
  Weight hint;  // Orders equals so as to spare work.
  uint32_t index;
};

constexpr auto kLeavesLater = [](const QueuedLabel& a, const QueuedLabel& b) {
  return std::tie(a.estimate, a.tie, a.hint) > std::tie(b.estimate, b.tie, b.hint);
};

bool UsesNoMore(const Totals& a, const Totals& b) {
  static_assert(Constraints::kMaxBounds == 2);
  return a.used[0] <= b.used[0] && a.used[1] <= b.used[1];
}

const Constraints& NoConstraints() {
  static const Constraints kNone;
  return kNone;
}

}  // namespace

struct LabelSearch::Label {
  Totals totals;
  NodeIndex node = kNoNode;
  uint32_t leg = 0;  // The one that it arrived on, or the next if it is at that leg's end.
  ArcId arc = kNoArc;
  uint32_t parent = kNoLabel;
  uint32_t next_settled = kNoLabel;  // At the same node and leg.
};

struct LabelSearch::Workspace {
  std::vector<std::unique_ptr<DistanceTo>> distances;  // By leg, then metric.
  LargeVector<Label> labels;
  LargeVector<QueuedLabel> queue;
  // By leg, then node: a list of the settled labels that no other beats on every bound.
  SparseMap<uint32_t> settled;
};

LabelSearch::Workspace& LabelSearch::WorkspaceOfThread() { return ThreadWorkspace<Workspace>(); }

LabelSearch::LabelSearch(const GraphView& graph, const Constraints& constraints,
                         std::vector<NodeIndex> stops, size_t max_labels, Budget& budget)
    : graph_(graph),
      constraints_(constraints),
      stops_(std::move(stops)),
      leg_count_(stops_.size() - 1),
      max_labels_(std::min(max_labels, kNoLabelLimit)),
      budget_(budget),
      workspace_(WorkspaceOfThread()),
      after_leg_(leg_count_ * kMetrics) {
  workspace_.distances.resize(leg_count_ * kMetrics);
  for (size_t metric = 0; metric <= constraints.bounds.size(); ++metric) {
    const GraphView& view = metric == 0 ? graph : constraints.bounds[metric - 1].metric;
    for (size_t leg = leg_count_; leg-- > 0;) {
      std::unique_ptr<DistanceTo>& distance = workspace_.distances[leg * kMetrics + metric];
      if (distance == nullptr) distance = std::make_unique<DistanceTo>();
      distance->Start(view, stops_[leg + 1], budget);
      if (leg == 0) continue;
      after_leg_[(leg - 1) * kMetrics + metric] = Remaining(metric, leg, stops_[leg], kInfinity);
    }
  }
}

LabelSearch::LabelSearch(const GraphView& graph, NodeIndex source, NodeIndex target, Budget& budget)
    : LabelSearch(graph, NoConstraints(), {source, target}, kNoLabelLimit, budget) {}

LabelSearch::~LabelSearch() {
  budget_.Release(reserved_labels_ * (sizeof(Label) + sizeof(QueuedLabel)));
  workspace_.distances.resize(kMetrics);
  if (leg_count_ > 1) workspace_.settled = {};
  workspace_.settled.Trim();
  if (workspace_.labels.capacity() > kLabelsKept) {
    workspace_.labels = LargeVector<Label>();
    workspace_.queue = LargeVector<QueuedLabel>();
  }
}

inline Weight LabelSearch::Remaining(size_t metric, size_t leg, NodeIndex node, Weight limit) {
  const size_t slot = leg * kMetrics + metric;
  const Weight later = after_leg_[slot];
  return std::min(kInfinity, workspace_.distances[slot]->From(node, limit - later) + later);
}

// Calls visit(next label, least of the first bound that it will use) for each extension of `label`
// that may finish within the bounds.
template <typename Visitor>
void LabelSearch::ForEachStep(const Label& label, ArcFilter allowed, Visitor visit) {
  const std::span<const Arc> arcs = graph_.Out(label.node);
  const NodeIndex stop = stops_[label.leg + 1];
  const bool last_leg = label.leg + 1 == leg_count_;
  for (size_t i = 0; i < arcs.size(); ++i) {
    const Arc& arc = arcs[i];
    if (!arc.open() || (!graph_.relays(arc.neighbor) && arc.neighbor != stop)) continue;
    Label next{.totals = label.totals, .node = arc.neighbor, .leg = label.leg, .arc = arc.id};
    Weight first_bound = 0;
    bool fits = true;
    for (size_t b = 0; fits && b < constraints_.bounds.size(); ++b) {
      const Bound& bound = constraints_.bounds[b];
      next.totals.used[b] += bound.metric.Out(label.node)[i].weight;
      const Weight left = std::min(bound.most, kInfinity - 1) - next.totals.used[b];
      const Weight needed = Remaining(1 + b, label.leg, arc.neighbor, left);
      fits = needed <= left;
      if (b == 0) first_bound = next.totals.used[0] + needed;
    }
    if (!fits || !allowed(arc)) continue;
    next.totals.weight += arc.weight;
    if (constraints_.tie_break)
      next.totals.tie += constraints_.tie_break->Out(label.node)[i].weight;
    if (arc.neighbor == stop && !last_leg) ++next.leg;
    visit(next, first_bound);
  }
}

inline bool LabelSearch::IsDominated(const Label& label) {
  const uint32_t* first =
      workspace_.settled.Find(size_t{label.leg} * graph_.node_count() + label.node);
  if (first == nullptr) return false;
  for (uint32_t i = *first; i != kNoLabel; i = workspace_.labels[i].next_settled) {
    if (UsesNoMore(workspace_.labels[i].totals, label.totals)) return true;
  }
  return false;
}

void LabelSearch::Settle(uint32_t index) {
  Label& label = workspace_.labels[index];
  const size_t place = size_t{label.leg} * graph_.node_count() + label.node;
  uint32_t* first = workspace_.settled.Find(place);
  if (first == nullptr) first = &workspace_.settled.Insert(place, kNoLabel);
  label.next_settled = std::exchange(*first, index);
  for (uint32_t* link = &label.next_settled; *link != kNoLabel;) {
    Label& older = workspace_.labels[*link];
    if (UsesNoMore(label.totals, older.totals)) {
      *link = older.next_settled;
    } else {
      link = &older.next_settled;
    }
  }
}

absl::Status LabelSearch::MakeRoom(size_t more_labels) {
  const size_t held = workspace_.labels.size();
  if (held > max_labels_) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the search stopped at its limit of ", max_labels_,
                     " partial routes; tighten a bound, or drop one"));
  }
  if (held + more_labels <= reserved_labels_) return absl::OkStatus();
  const size_t more = held + more_labels - reserved_labels_ + kLabelsPerReservation;
  if (!budget_.Reserve(more * (sizeof(Label) + sizeof(QueuedLabel)))) return budget_.status();
  reserved_labels_ += more;
  return absl::OkStatus();
}

LabelSearch::Result LabelSearch::RouteTo(uint32_t index) const {
  std::vector<ArcId> arcs;
  for (uint32_t i = index; i != 0; i = workspace_.labels[i].parent) {
    arcs.push_back(workspace_.labels[i].arc);
  }
  std::reverse(arcs.begin(), arcs.end());
  return {std::move(arcs), workspace_.labels[index].totals};
}

absl::StatusOr<LabelSearch::Result> LabelSearch::Find(NodeIndex start, const Totals& before,
                                                      Weight ceiling, ArcFilter allowed) {
  LargeVector<Label>& labels = workspace_.labels;
  LargeVector<QueuedLabel>& queue = workspace_.queue;
  labels.assign(1, {.totals = before, .node = start});
  queue.assign(1, {});
  workspace_.settled.Reset(leg_count_ * graph_.node_count());
  ceiling = std::min(ceiling, kInfinity - 1);
  Weight least_above_ceiling = kInfinity;

  while (!queue.empty()) {
    std::pop_heap(queue.begin(), queue.end(), kLeavesLater);
    const uint32_t index = queue.back().index;
    queue.pop_back();
    const Label label = labels[index];
    const size_t degree = graph_.Out(label.node).size();
    if (!budget_.Spend(8 + degree)) return budget_.status();
    if (label.node == stops_.back() && label.leg + 1 == leg_count_) return RouteTo(index);
    if (IsDominated(label)) continue;
    Settle(index);
    PK_RETURN_IF_ERROR(MakeRoom(degree));
    ForEachStep(label, allowed, [&](Label next, Weight first_bound) {
      if (IsDominated(next)) return;
      const Weight remaining = Remaining(0, next.leg, next.node, ceiling - next.totals.weight);
      const Weight estimate = next.totals.weight + remaining;
      if (estimate > ceiling) {
        least_above_ceiling = std::min(least_above_ceiling, estimate);
        return;
      }
      next.parent = index;
      queue.push_back({estimate, next.totals.tie,
                       constraints_.bounds.empty() ? remaining : first_bound,
                       static_cast<uint32_t>(labels.size())});
      std::push_heap(queue.begin(), queue.end(), kLeavesLater);
      labels.push_back(next);
    });
  }
  return Result{.totals = {.weight = least_above_ceiling}};
}

Weight LabelSearch::LowerBound(NodeIndex start, const Totals& before, ArcFilter allowed) {
  Weight least = kInfinity;
  ForEachStep({.totals = before, .node = start}, allowed, [&](const Label& next, Weight) {
    const Weight weight = next.totals.weight;
    least = std::min(least, weight + Remaining(0, 0, next.node, least - weight));
  });
  return least;
}

size_t LabelSearch::label_count() const { return workspace_.labels.size(); }

Totals LabelSearch::Extend(Totals totals, ArcId arc) const {
  totals.weight += graph_.weight(arc);
  if (constraints_.tie_break) totals.tie += constraints_.tie_break->weight(arc);
  for (size_t b = 0; b < constraints_.bounds.size(); ++b) {
    totals.used[b] += constraints_.bounds[b].metric.weight(arc);
  }
  return totals;
}

}  // namespace pathkeeper
