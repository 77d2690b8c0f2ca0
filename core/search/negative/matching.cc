#include "pathkeeper/core/search/negative/matching.h"

#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <algorithm>
#include <numeric>

namespace pathkeeper {
namespace {

constexpr size_t kNearestCandidates = 6;

// LEMON has no way to be stopped but an exception from one of the maps that it reads. This one
// never leaves the file.
struct Interrupted {};

// LEMON maximises, so it is given the weights negated.
struct InterruptingGains {
  using Key = lemon::SmartGraph::Edge;
  using Value = int64_t;

  Value operator[](const Key& edge) const {
    if (!spend(8)) throw Interrupted();
    return gains[static_cast<size_t>(lemon::SmartGraph::id(edge))];
  }

  std::vector<int64_t> gains;
  const std::function<bool(size_t)>& spend;
};

}  // namespace

// One run of the blossom algorithm on the candidates among `points`. Point i is LEMON's node i.
class Matcher::Round {
 public:
  Round(Matcher& matcher, const std::vector<uint32_t>& points)
      : matcher_(matcher),
        points_(points),
        gains_{{}, matcher.spend_},
        blossoms_(graph_, gains_),
        nests_(points.size()) {
    std::vector<Node> nodes(matcher.count_, lemon::INVALID);
    for (const uint32_t point : points) nodes[point] = graph_.addNode();
    for (const auto& [a, b] : matcher.candidates_) {
      if (nodes[a] == lemon::INVALID || nodes[b] == lemon::INVALID) continue;
      graph_.addEdge(nodes[a], nodes[b]);
      gains_.gains.push_back(-matcher.weight(a, b));
    }
  }

  // Returns whether it ran to the end.
  bool Run() {
    try {
      blossoms_.run();
    } catch (const Interrupted&) {
      return false;
    }
    // LEMON lists a blossom after those inside it.
    for (int blossom = blossoms_.blossomNum() - 1; blossom >= 0; --blossom) {
      if (blossoms_.blossomValue(blossom) == 0) continue;
      for (Blossoms::BlossomIt node(blossoms_, blossom); node != lemon::INVALID; ++node) {
        Nest& nest = nests_[IndexOf(node)];
        const int64_t outer = nest.empty() ? 0 : nest.back().second;
        nest.emplace_back(blossom, outer + blossoms_.blossomValue(blossom));
      }
    }
    return true;
  }

  // Adds, for each point, the pair that most violates the dual solution. Returns whether any does.
  bool AddBetterCandidates() {
    std::vector<int64_t> duals(points_.size());
    for (size_t i = 0; i < duals.size(); ++i) duals[i] = blossoms_.nodeValue(NodeAt(i));
    const size_t before = matcher_.candidates_.size();
    for (size_t i = 0; i < duals.size() && matcher_.Spend(i); ++i) {
      int64_t worst = 0;
      size_t partner = i;
      for (size_t j = 0; j < i; ++j) {
        int64_t slack =
            duals[i] + duals[j] + Blossoms::dualScale * matcher_.weight(points_[i], points_[j]);
        if (slack < worst) slack += SharedDual(nests_[i], nests_[j]);
        if (slack < worst) {
          worst = slack;
          partner = j;
        }
      }
      if (worst < 0) matcher_.AddCandidate(points_[i], points_[partner]);
    }
    return matcher_.candidates_.size() > before;
  }

  Pairs pairs() const {
    Pairs result;
    for (size_t i = 0; i < points_.size(); ++i) {
      const size_t mate = IndexOf(blossoms_.mate(NodeAt(i)));
      if (i < mate) result.emplace_back(points_[i], points_[mate]);
    }
    return result;
  }

 private:
  using Node = lemon::SmartGraph::Node;
  using Blossoms = lemon::MaxWeightedPerfectMatching<lemon::SmartGraph, InterruptingGains>;
  // The blossoms around a node from the outside in, each with the sum of their duals so far.
  using Nest = std::vector<std::pair<int, int64_t>>;

  static Node NodeAt(size_t i) { return lemon::SmartGraph::nodeFromId(static_cast<int>(i)); }
  static size_t IndexOf(Node node) { return static_cast<size_t>(lemon::SmartGraph::id(node)); }

  static int64_t SharedDual(const Nest& a, const Nest& b) {
    size_t shared = 0;
    for (size_t most = std::min(a.size(), b.size()); shared < most;) {
      const size_t middle = (shared + most) / 2;
      if (a[middle].first == b[middle].first) {
        shared = middle + 1;
      } else {
        most = middle;
      }
    }
    return shared == 0 ? 0 : a[shared - 1].second;
  }

  Matcher& matcher_;
  const std::vector<uint32_t>& points_;
  lemon::SmartGraph graph_;
  InterruptingGains gains_;
  Blossoms blossoms_;
  std::vector<Nest> nests_;
};

Matcher::Matcher(size_t count, const int64_t* weights, uint32_t hub,
                 std::function<bool(size_t)> spend)
    : count_(count), weights_(weights), spend_(std::move(spend)), is_candidate_(count * count) {
  std::vector<uint32_t> others(count);
  std::iota(others.begin(), others.end(), 0);
  const auto nearest = static_cast<std::ptrdiff_t>(std::min(count, kNearestCandidates + 1));
  // If this is cut short, so is every matching.
  for (uint32_t point = 0; point < count && Spend(count); ++point) {
    std::partial_sort(others.begin(), others.begin() + nearest, others.end(),
                      [&](uint32_t a, uint32_t b) { return weight(point, a) < weight(point, b); });
    std::for_each_n(others.begin(), nearest, [&](uint32_t other) { AddCandidate(point, other); });
    AddCandidate(point, hub);
    AddCandidate(point, point & ~uint32_t{1});
  }
}

std::optional<Matcher::Pairs> Matcher::MatchAllBut(const std::vector<uint32_t>& left_out) {
  std::vector<uint32_t> points;
  for (uint32_t point = 0; point < count_; ++point) {
    if (std::count(left_out.begin(), left_out.end(), point) == 0) points.push_back(point);
  }
  if (stopped_) return std::nullopt;
  if (points.empty()) return Pairs();
  for (;;) {
    Round round(*this, points);
    if (!round.Run()) return std::nullopt;
    const bool improvable = round.AddBetterCandidates();
    if (stopped_) return std::nullopt;
    if (!improvable) return round.pairs();
  }
}

bool Matcher::Spend(size_t steps) {
  stopped_ = stopped_ || !spend_(steps);
  return !stopped_;
}

void Matcher::AddCandidate(uint32_t a, uint32_t b) {
  if (a == b || is_candidate_[a * count_ + b]) return;
  is_candidate_[a * count_ + b] = is_candidate_[b * count_ + a] = true;
  candidates_.emplace_back(a, b);
}

}  // namespace pathkeeper
