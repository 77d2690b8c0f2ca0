#include "pathkeeper/core/routing/label_ranking.h"

#include <algorithm>
#include <deque>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/routing/sparse_map.h"

namespace pathkeeper {
namespace {

// The best path of a class: the paths that start with its first `fixed` arcs and do not go on over
// a `barred` one.
struct ClassBest {
  Path path;
  size_t fixed = 0;
  std::vector<ArcId> barred;
};

// A class. Once `solved`, its best path is `best`. Until then it holds the paths of the class of
// `best` that leave that path after `fixed` arcs, and its weight and tie-break are lower bounds.
struct QueuedClass {
  Weight weight;
  Weight tie;
  bool solved;
  const ClassBest* best;
  size_t fixed = 0;
  Totals before;  // Of the fixed arcs.

  friend bool operator<(const QueuedClass& a, const QueuedClass& b) {
    return std::tie(b.weight, b.tie, a.solved) < std::tie(a.weight, a.tie, b.solved);
  }
};

class LabelRanking {
 public:
  LabelRanking(const GraphView& graph, const RankingQuery& query, LabelSearch& search,
               Budget& budget)
      : graph_(graph), query_(query), search_(search), budget_(budget) {}
  LabelRanking(const LabelRanking&) = delete;
  LabelRanking& operator=(const LabelRanking&) = delete;
  ~LabelRanking() { budget_.Release(reserved_); }

  // Lists the paths that come after `first`.
  absl::Status ListAfter(Path first, PathSink sink) {
    least_weight_ = first.weight;
    bests_.push_back({.path = std::move(first)});
    PK_RETURN_IF_ERROR(Divide(bests_.back()));
    for (size_t listed = 1; !queue_.empty();) {
      const QueuedClass front = queue_.top();
      queue_.pop();
      if (!front.solved) {
        PK_RETURN_IF_ERROR(Solve(front));
        continue;
      }
      if (!sink(front.best->path) || ++listed == query_.k) break;
      PK_RETURN_IF_ERROR(Divide(*front.best));
    }
    return absl::OkStatus();
  }

 private:
  // Whether a path that leaves `best` after `fixed` arcs may take `arc`. The barred arcs start at a
  // fixed node, so they need no test of where the path is.
  bool MayTake(const ClassBest& best, size_t fixed, const Arc& arc) {
    return fixed_nodes_.Find(arc.neighbor) == nullptr && arc.id != best.path.arcs[fixed] &&
           (fixed != best.fixed ||
            std::find(best.barred.begin(), best.barred.end(), arc.id) == best.barred.end());
  }

  absl::Status Hold(size_t bytes) {
    if (!budget_.Spend(bytes / 8) || !budget_.Reserve(bytes)) return budget_.status();
    reserved_ += bytes;
    return absl::OkStatus();
  }

  void Enqueue(const QueuedClass& item) {
    if (item.weight <= query_.max_weight && item.weight < kInfinity) queue_.push(item);
  }

  absl::Status Divide(const ClassBest& best) {
    const std::vector<ArcId>& arcs = best.path.arcs;
    PK_RETURN_IF_ERROR(Hold((arcs.size() - best.fixed) * sizeof(QueuedClass)));
    fixed_nodes_.Reset(graph_.node_count());
    Totals before;
    for (size_t fixed = 0; fixed < arcs.size(); ++fixed) {
      const NodeIndex node = graph_.tail(arcs[fixed]);
      fixed_nodes_.Insert(node, true);
      if (fixed >= best.fixed) {
        const Weight least = search_.LowerBound(
            node, before, [&](const Arc& arc) { return MayTake(best, fixed, arc); });
        // The distances ignore the bounds, so they may promise more than the best path achieved.
        Enqueue({std::max(least, best.path.weight), before.tie, /*solved=*/false, &best, fixed,
                 before});
      }
      before = search_.Extend(before, arcs[fixed]);
    }
    return absl::OkStatus();
  }

  absl::Status Solve(QueuedClass item) {
    const ClassBest& parent = *item.best;
    const std::span<const ArcId> prefix(parent.path.arcs.data(), item.fixed);
    fixed_nodes_.Reset(graph_.node_count());
    fixed_nodes_.Insert(query_.source, true);
    for (const ArcId arc : prefix) fixed_nodes_.Insert(graph_.head(arc), true);

    // No class is below the first path, so the ceiling is at least this one's bound and a failed
    // search raises that. Doubling the excess limits how often a class is searched again.
    const Weight rival = queue_.empty() ? kInfinity : queue_.top().weight;
    const Weight ceiling = std::min(query_.max_weight, 2 * rival - least_weight_);
    const ArcId left = parent.path.arcs[item.fixed];
    PK_ASSIGN_OR_RETURN(const LabelSearch::Result found,
                        search_.Find(graph_.tail(left), item.before, ceiling, [&](const Arc& arc) {
                          return MayTake(parent, item.fixed, arc);
                        }));
    item.weight = found.totals.weight;
    if (found.arcs.has_value()) {
      ClassBest best{.path = {item.weight, {prefix.begin(), prefix.end()}}, .fixed = item.fixed};
      best.path.arcs.insert(best.path.arcs.end(), found.arcs->begin(), found.arcs->end());
      if (item.fixed == parent.fixed) best.barred = parent.barred;
      best.barred.push_back(left);
      PK_RETURN_IF_ERROR(
          Hold(sizeof(best) + (best.path.arcs.size() + best.barred.size()) * sizeof(ArcId)));
      item.tie = found.totals.tie;
      item.solved = true;
      item.best = &bests_.emplace_back(std::move(best));
    }
    Enqueue(item);
    return absl::OkStatus();
  }

  const GraphView& graph_;
  const RankingQuery& query_;
  LabelSearch& search_;
  Budget& budget_;
  SparseMap<bool>& fixed_nodes_ = ThreadWorkspace<SparseMap<bool>, LabelRanking>();
  std::deque<ClassBest> bests_;
  std::priority_queue<QueuedClass> queue_;
  Weight least_weight_ = 0;
  size_t reserved_ = 0;
};

}  // namespace

absl::Status RankByLabels(const GraphView& graph, const RankingQuery& query, LabelSearch& search,
                          Budget& budget, PathSink sink) {
  PK_ASSIGN_OR_RETURN(LabelSearch::Result found, search.Find(query.source, {}, query.max_weight,
                                                             [](const Arc&) { return true; }));
  if (!found.arcs.has_value()) return absl::OkStatus();
  Path first{found.totals.weight, *std::move(found.arcs)};
  if (!sink(first) || query.k == 1) return absl::OkStatus();
  return LabelRanking(graph, query, search, budget).ListAfter(std::move(first), sink);
}

}  // namespace pathkeeper
