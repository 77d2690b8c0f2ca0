#include "pathkeeper/core/search/negative/t_join.h"

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <optional>
#include <span>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/negative/matching.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"

namespace pathkeeper {
namespace {

// Their table of distances then takes 256 MiB, which even a budget without limits should not pass.
// This also bounds LEMON's recursion into nested blossoms, at half as many calls.
constexpr uint32_t kMaxTerminals = 4096;

using JoinLinks = std::span<const JoinProblem::Link>;

NodeIndex TailIn(JoinLinks links, ArcId arc) {
  return IsBackward(arc) ? links[LinkOf(arc)].target : links[LinkOf(arc)].source;
}

// The links that are listed an odd number of times.
std::vector<LinkIndex> OddOnes(std::vector<LinkIndex> listed) {
  std::sort(listed.begin(), listed.end());
  std::vector<LinkIndex> odd;
  for (const LinkIndex link : listed) {
    if (!odd.empty() && odd.back() == link) {
      odd.pop_back();
    } else {
      odd.push_back(link);
    }
  }
  return odd;
}

// Takes a join apart into simple paths and cycles.
class JoinWalker {
 public:
  JoinWalker(JoinLinks links, std::span<const LinkIndex> join) : links_(links) {
    for (const LinkIndex link : join) {
      stops_[links[link].source].unused.push_back(ForwardArc(link));
      stops_[links[link].target].unused.push_back(BackwardArc(link));
    }
  }

  // Follows unused links until there is none, and cuts out each cycle as it closes. What remains
  // leads to another node of odd degree, or is empty if `node` has even degree.
  std::vector<ArcId> WalkFrom(NodeIndex node) {
    std::vector<ArcId> path;
    while (!stops_[node].unused.empty()) {
      Stop& stop = stops_[node];
      stop.depth = path.size();
      path.push_back(stop.unused.back());
      stop.unused.pop_back();
      node = TailIn(links_, Opposite(path.back()));
      std::erase(stops_[node].unused, Opposite(path.back()));
      if (stops_[node].depth != kOffPath) CutCycle(path, stops_[node].depth);
    }
    return path;
  }

  // One of the cycles cut out so far that is negative, or none.
  const std::vector<ArcId>& negative_cycle() const { return negative_cycle_; }

 private:
  static constexpr size_t kOffPath = ~size_t{0};

  struct Stop {
    std::vector<ArcId> unused;
    size_t depth = kOffPath;
  };

  void CutCycle(std::vector<ArcId>& path, size_t depth) {
    const std::span<const ArcId> cycle = std::span(path).subspan(depth);
    Weight weight = 0;
    for (const ArcId arc : cycle) {
      weight += links_[LinkOf(arc)].weight;
      stops_[TailIn(links_, arc)].depth = kOffPath;
    }
    if (weight < 0) negative_cycle_.assign(cycle.begin(), cycle.end());
    path.resize(depth);
  }

  const JoinLinks links_;
  absl::flat_hash_map<NodeIndex, Stop> stops_;
  std::vector<ArcId> negative_cycle_;
};

}  // namespace

// The points to match are the terminals, then the origin, then the problem's only node, if any.
class JoinSolver {
 public:
  JoinSolver(JoinPaths& result, Budget& budget)
      : result_(result), budget_(budget), scratch_(budget) {}

  absl::Status Load(JoinProblem problem) {
    const auto origin = static_cast<NodeIndex>(problem.entry_weights.size());
    LargeVector<WeightedLink> absolute;
    absolute.reserve(problem.links.size() + 1);
    LargeVector<uint8_t> odd(origin);
    for (const auto& [source, target, weight] : problem.links) {
      if (!budget_.Spend()) return budget_.status();
      if (weight < 0) {
        negative_links_.push_back(static_cast<LinkIndex>(absolute.size()));
        negative_total_ += weight;
        odd[source] ^= 1;
        odd[target] ^= 1;
      }
      absolute.push_back({source, target, std::abs(weight), std::abs(weight), /*two_way=*/true});
    }
    least_entry_ = *std::min_element(problem.entry_weights.begin(), problem.entry_weights.end());
    for (NodeIndex node = 0; node < origin; ++node) {
      if (odd[node] != 0) points_.push_back(node);
      if (problem.entry_weights[node] == kInfinity) continue;
      problem.links.push_back({origin, node, problem.entry_weights[node] - least_entry_});
      absolute.push_back({origin, node, problem.links.back().weight});
    }
    terminals_ = static_cast<uint32_t>(points_.size());
    points_.push_back(origin);
    if (problem.only != kNoNode) points_.push_back(problem.only);
    // The last node is the hub of Spread.
    PK_ASSIGN_OR_RETURN(graph_, Digraph::Build(origin + 2, absolute, budget_));
    result_.links_ = std::move(problem.links);
    result_.origin_ = origin;
    return absl::OkStatus();
  }

  absl::Status Run(Reservation& memory) {
    PK_RETURN_IF_ERROR(MeasureDistances());
    Matcher matcher(points_.size(), distances_.data(), /*hub=*/terminals_,
                    [this](size_t steps) { return budget_.Spend(steps); });
    PK_RETURN_IF_ERROR(CheckForCycle(matcher));

    // The origin is an exit with an empty join.
    exits_.push_back({.node = result_.origin_});
    if (points_.size() > terminals_ + 1) {
      PK_RETURN_IF_ERROR(AddExit(matcher, points_.back(), {}));
    } else {
      for (uint32_t point = 0; point < terminals_; ++point) {
        PK_RETURN_IF_ERROR(AddExit(matcher, points_[point], {point}));
      }
    }
    PK_RETURN_IF_ERROR(Spread());
    return KeepJoins(memory);
  }

 private:
  struct Exit {
    NodeIndex node;
    Weight weight = 0;  // Of its join.
    Matcher::Pairs pairs;
  };

  absl::Status MeasureDistances() {
    if (terminals_ > kMaxTerminals) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "negative two-way links end at ", terminals_, " nodes of one component with cycles, and ",
          "at most ", kMaxTerminals, " can be matched; make some of those links one-way"));
    }
    const size_t count = points_.size();
    // For the distances, the exits' pairs and the matcher.
    if (!scratch_.Add(count * count * (sizeof(Weight) + 8))) return budget_.status();
    distances_.resize(count * count);
    ShortestPathTree tree;
    for (size_t from = 0; from < count; ++from) {
      PK_RETURN_IF_ERROR(GrowTree(graph_.view(), points_[from], budget_, tree));
      // No arc enters the origin, so its distances are all measured from it.
      const size_t columns = from == terminals_ ? count : std::min<size_t>(from, terminals_);
      for (size_t to = 0; to < columns; ++to) {
        distances_[from * count + to] = distances_[to * count + from] = tree.distance[points_[to]];
      }
    }
    return absl::OkStatus();
  }

  Weight JoinWeight(const Matcher::Pairs& pairs) const {
    Weight weight = negative_total_;
    for (const auto& [a, b] : pairs) weight += distances_[a * points_.size() + b];
    return weight;
  }

  // The negative links, toggled along a shortest path between each pair.
  absl::StatusOr<std::vector<LinkIndex>> JoinOf(const Matcher::Pairs& pairs) {
    std::vector<LinkIndex> listed = negative_links_;
    for (auto [from, to] : pairs) {
      if (to == terminals_) std::swap(from, to);
      const auto [known, is_new] = paths_.try_emplace(std::pair(from, to));
      if (is_new) {
        const auto path = FindPathFromBothEnds(graph_.view(), points_[from], points_[to], budget_);
        PK_RETURN_IF_ERROR(path.status());
        known->second = path->value().arcs;
        if (!scratch_.Add(known->second.size() * sizeof(ArcId))) return budget_.status();
      }
      for (const ArcId arc : known->second) listed.push_back(LinkOf(arc));
    }
    if (!budget_.Spend(8 * listed.size())) return budget_.status();
    return OddOnes(std::move(listed));
  }

  // A join of no nodes is a set of cycles, so one of them is negative if the lightest such is.
  absl::Status CheckForCycle(Matcher& matcher) {
    std::vector<uint32_t> others = {terminals_};
    if (points_.size() > terminals_ + 1) others.push_back(terminals_ + 1);
    const std::optional<Matcher::Pairs> pairs = matcher.MatchAllBut(others);
    if (!pairs.has_value()) return budget_.status();
    if (JoinWeight(*pairs) >= 0) return absl::OkStatus();
    PK_ASSIGN_OR_RETURN(const std::vector<LinkIndex> join, JoinOf(*pairs));
    JoinWalker walker(result_.links_, join);
    for (const LinkIndex link : join) walker.WalkFrom(result_.links_[link].source);
    return NegativeCycleError(walker.negative_cycle());
  }

  absl::Status AddExit(Matcher& matcher, NodeIndex node, const std::vector<uint32_t>& left_out) {
    std::optional<Matcher::Pairs> pairs = matcher.MatchAllBut(left_out);
    if (!pairs.has_value()) return budget_.status();
    const Weight weight = JoinWeight(*pairs);
    exits_.push_back({node, weight, *std::move(pairs)});
    return absl::OkStatus();
  }

  // Gives each node its best exit, by a search from a hub with a link to each.
  absl::Status Spread() {
    const NodeIndex hub = result_.origin_ + 1;
    const LinkIndex first_hub_link = graph_.link_count();
    for (const Exit& exit : exits_) {
      graph_.AddLink(graph_.link_count(), {hub, exit.node, exit.weight - negative_total_});
    }
    const GraphView graph = graph_.view();
    ShortestPathTree tree;
    PK_RETURN_IF_ERROR(GrowTree(graph, hub, budget_, tree));
    LargeVector<JoinPaths::Route>& routes = result_.routes_;
    routes.resize(hub);
    LargeVector<NodeIndex> stack = {hub};
    while (!stack.empty()) {
      const NodeIndex node = stack.back();
      stack.pop_back();
      if (!budget_.Spend(1 + graph.Out(node).size())) return budget_.status();
      for (const Arc& arc : graph.Out(node)) {
        if (tree.parent[arc.neighbor] != arc.id) continue;
        routes[arc.neighbor] = {
            .distance = tree.distance[arc.neighbor] + negative_total_ + least_entry_,
            .parent = node == hub ? kNoArc : arc.id,
            .exit = node == hub ? LinkOf(arc.id) - first_hub_link : routes[node].exit};
        stack.push_back(arc.neighbor);
      }
    }
    return absl::OkStatus();
  }

  absl::Status KeepJoins(Reservation& memory) {
    result_.joins_.resize(exits_.size());
    for (uint32_t exit = 1; exit < exits_.size(); ++exit) {
      if (result_.routes_[exits_[exit].node].exit != exit) continue;  // Nobody's best.
      PK_ASSIGN_OR_RETURN(result_.joins_[exit], JoinOf(exits_[exit].pairs));
      if (!memory.Add(result_.joins_[exit].size() * sizeof(LinkIndex))) return budget_.status();
      for (const LinkIndex link : result_.joins_[exit]) {
        for (const NodeIndex end : {result_.links_[link].source, result_.links_[link].target}) {
          result_.routes_[end].on_join |= result_.routes_[end].exit == exit;
        }
      }
    }
    return absl::OkStatus();
  }

  JoinPaths& result_;
  Budget& budget_;
  Reservation scratch_;
  Digraph graph_;  // With absolute weights.
  std::vector<LinkIndex> negative_links_;
  Weight negative_total_ = 0;
  Weight least_entry_ = 0;  // Taken off the origin's links, so that none is negative.
  std::vector<NodeIndex> points_;
  uint32_t terminals_ = 0;
  LargeVector<Weight> distances_;  // Between the points, row by row.
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, std::vector<ArcId>> paths_;  // Likewise.
  std::vector<Exit> exits_;
};

absl::Status JoinPaths::Solve(JoinProblem problem, Budget& budget, Reservation& memory) {
  JoinSolver solver(*this, budget);
  PK_RETURN_IF_ERROR(solver.Load(std::move(problem)));
  return solver.Run(memory);
}

absl::StatusOr<std::vector<ArcId>> JoinPaths::ArcsTo(NodeIndex node, Budget& budget) const {
  std::vector<LinkIndex> listed = joins_[routes_[node].exit];
  for (; routes_[node].parent != kNoArc; node = TailIn(links_, routes_[node].parent)) {
    listed.push_back(LinkOf(routes_[node].parent));
  }
  if (!budget.Spend(32 * listed.size())) return budget.status();
  std::vector<ArcId> arcs = JoinWalker(links_, OddOnes(std::move(listed))).WalkFrom(origin_);
  arcs.erase(arcs.begin());  // The one from the origin.
  return arcs;
}

absl::StatusOr<ArcId> JoinPaths::LastArc(NodeIndex node, Budget& budget) const {
  const Route& route = routes_[node];
  if (!route.on_join) return TailIn(links_, route.parent) == origin_ ? kNoArc : route.parent;
  PK_ASSIGN_OR_RETURN(const std::vector<ArcId> arcs, ArcsTo(node, budget));
  return arcs.empty() ? kNoArc : arcs.back();
}

}  // namespace pathkeeper
