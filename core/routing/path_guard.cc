#include "pathkeeper/core/routing/path_guard.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace pathkeeper {
namespace {

void SortOutRepeats(std::vector<uint32_t>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

bool HasNegativeMetric(const GraphView& graph, const Constraints& constraints) {
  return graph.has_negative_arcs() ||
         (constraints.tie_break && constraints.tie_break->has_negative_arcs()) ||
         std::any_of(constraints.bounds.begin(), constraints.bounds.end(),
                     [](const Bound& bound) { return bound.metric.has_negative_arcs(); });
}

}  // namespace

void PathGuard::Keep(const GraphView& graph, const RankingQuery& query,
                     const Constraints& constraints, std::span<const Path> answer, Budget& budget) {
  stops_ = Stops(query.source, constraints, query.target);
  nodes_ = stops_;
  std::vector<ArcId> arcs;
  for (const Path& path : answer) arcs.insert(arcs.end(), path.arcs.begin(), path.arcs.end());
  SortOutRepeats(arcs);
  for (const ArcId arc : arcs) nodes_.push_back(graph.head(arc));
  SortOutRepeats(nodes_);

  limit_ = std::min(query.max_weight, kInfinity - 1);
  if (!answer.empty() && answer.size() >= query.k) {
    limit_ = answer.back().weight - (constraints.tie_break.has_value() ? 0 : 1);
  }

  // Floors cost more than most queries, so they are renewed only after failing to spare one.
  const bool false_alarm = verdict_ == Verdict::kMayBeBeaten && arcs == arcs_;
  if (floors_.empty() || (false_alarm && floors_are_loose_)) {
    ComputeFloors(graph, constraints, budget);
  }
  arcs_ = std::move(arcs);
  arc_filter_.reset();
  for (const ArcId arc : arcs_) arc_filter_.set(arc % arc_filter_.size());
  verdict_ = Verdict::kRight;
}

void PathGuard::Forget() { *this = PathGuard(); }

void PathGuard::ComputeFloors(const GraphView& graph, const Constraints& constraints,
                              Budget& budget) {
  const size_t count = (1 + constraints.bounds.size()) * leg_count();
  const size_t bytes = count * 2 * sizeof(Weight) * graph.node_count();
  bool known = !HasNegativeMetric(graph, constraints) && bytes <= budget.bytes_left();
  if (known) floors_.resize(count);
  for (size_t i = 0; known && i < count; ++i) {
    const size_t metric = i / leg_count();
    const size_t leg = i % leg_count();
    const GraphView& view = metric == 0 ? graph : constraints.bounds[metric - 1].metric;
    known = floors_[i].from_start.Compute(view, stops_[leg], budget) &&
            floors_[i].to_end.Compute(view.Reversed(), stops_[leg + 1], budget);
  }
  if (!known) floors_.clear();
  floors_are_loose_ = false;
}

void PathGuard::Follow(size_t metric, const GraphView& view, const GraphDelta* delta,
                       Budget& budget) {
  if (delta == nullptr || floors_.empty()) return;
  const bool only_rises =
      delta->nodes.empty() &&
      std::all_of(delta->arcs.begin(), delta->arcs.end(),
                  [](const ArcChange& change) { return change.after >= change.before; });
  if (only_rises) return;
  const GraphView reversed = view.Reversed();
  for (size_t leg = 0; leg < leg_count(); ++leg) {
    LegFloors& floors = floors_[metric * leg_count() + leg];
    if (!floors.from_start.Follow(view, *delta, budget) ||
        !floors.to_end.Follow(reversed, *delta, budget)) {
      floors_.clear();
      return;
    }
  }
}

// A lower bound on the routes that go from `tail` to `head` for `weight` on any of their legs.
Weight PathGuard::LeastVia(size_t metric, NodeIndex tail, Weight weight, NodeIndex head) const {
  Weight direct = 0;       // Over the legs so far, without that step
  Weight via = kInfinity;  // and with it.
  for (size_t leg = 0; leg < leg_count(); ++leg) {
    const LegFloors& floors = floors_[metric * leg_count() + leg];
    const Weight here = std::min(kInfinity, floors.from_start[tail] + weight + floors.to_end[head]);
    if (leg_count() == 1) return here;
    const Weight whole_leg = floors.from_start[stops_[leg + 1]];
    via = std::min({kInfinity, via + whole_leg, direct + here});
    direct = std::min(kInfinity, direct + whole_leg);
  }
  return via;
}

// Whether a route over `arc` could enter the answer. kNoArc asks about the node `tail`.
bool PathGuard::HasRoomVia(const GraphView& graph, const Constraints& constraints, NodeIndex tail,
                           ArcId arc, NodeIndex head) const {
  if (floors_.empty()) return true;
  const auto fits = [&](size_t metric, const GraphView& view, Weight most) {
    // Most arcs fail even at no weight, which spares looking theirs up.
    if (LeastVia(metric, tail, 0, head) > most) return false;
    return arc == kNoArc || LeastVia(metric, tail, view.weight(arc), head) <= most;
  };
  if (!fits(0, graph, limit_)) return false;
  for (size_t b = 0; b < constraints.bounds.size(); ++b) {
    const Bound& bound = constraints.bounds[b];
    if (!fits(1 + b, bound.metric, std::min(bound.most, kInfinity - 1))) return false;
  }
  return true;
}

// A path that uses nothing that fell is no better than it was, when it was not good enough.
void PathGuard::Examine(const GraphView& graph, const Constraints& constraints,
                        const GraphView& metric, const GraphDelta* delta) {
  if (delta == nullptr) return;
  const auto raise = [&](Verdict verdict) { verdict_ = std::max(verdict_, verdict); };
  for (const ArcChange& change : delta->arcs) {
    floors_are_loose_ |= change.after > change.before;
    const bool on_answer = arc_filter_[change.id % arc_filter_.size()] &&
                           std::binary_search(arcs_.begin(), arcs_.end(), change.id);
    // Even a rise can make the query an error, if a negative link's two ways come to differ.
    const bool on_negative_link =
        metric.has_negative_arcs() && (change.after < 0 || metric.weight(Opposite(change.id)) < 0);
    if (on_answer || on_negative_link) {
      raise(Verdict::kTouched);
    } else if (change.after < change.before &&
               HasRoomVia(graph, constraints, change.tail, change.id, change.head)) {
      raise(Verdict::kMayBeBeaten);
    }
  }
  for (const NodeIndex node : delta->nodes) {
    floors_are_loose_ = true;
    if (std::binary_search(nodes_.begin(), nodes_.end(), node)) {
      raise(Verdict::kTouched);
    } else if (graph.relays(node) && HasRoomVia(graph, constraints, node, kNoArc, node)) {
      raise(Verdict::kMayBeBeaten);
    }
  }
}

bool PathGuard::MayChange(const GraphView& graph, const Constraints& constraints,
                          const MetricDeltas& deltas, Budget& budget) {
  if (HasNegativeMetric(graph, constraints)) floors_.clear();
  // All floors come first, for two falls may only together make a better path.
  Follow(0, graph, deltas.graph, budget);
  for (size_t b = 0; b < constraints.bounds.size(); ++b) {
    Follow(1 + b, constraints.bounds[b].metric, deltas.bounds[b], budget);
  }
  Examine(graph, constraints, graph, deltas.graph);
  for (size_t b = 0; b < constraints.bounds.size(); ++b) {
    Examine(graph, constraints, constraints.bounds[b].metric, deltas.bounds[b]);
  }
  if (constraints.tie_break.has_value()) {
    Examine(graph, constraints, *constraints.tie_break, deltas.tie_break);
  }
  return verdict_ != Verdict::kRight;
}

size_t PathGuard::MemoryUsage() const {
  size_t bytes = (stops_.capacity() + arcs_.capacity() + nodes_.capacity()) * sizeof(uint32_t);
  for (const LegFloors& floors : floors_) {
    bytes += sizeof(floors) + floors.from_start.MemoryUsage() + floors.to_end.MemoryUsage();
  }
  return bytes;
}

}  // namespace pathkeeper
