#include "pathkeeper/core/routing/disjoint.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/routing/min_cost_flow.h"
#include "pathkeeper/core/routing/non_negative.h"

namespace pathkeeper {
namespace {

// The values that occur more than once, in ascending order.
std::vector<uint32_t> Repeated(std::vector<uint32_t> values) {
  std::sort(values.begin(), values.end());
  std::vector<uint32_t> repeated;
  for (size_t i = 1; i < values.size(); ++i) {
    const bool listed = !repeated.empty() && repeated.back() == values[i];
    if (values[i] == values[i - 1] && !listed) repeated.push_back(values[i]);
  }
  return repeated;
}

// A path that is taken more than once shares all that it has.
void ListOverlap(const GraphView& graph, Disjointness by, std::span<const PathShare> parts,
                 DisjointAnswer& answer) {
  std::vector<LinkIndex> links;
  std::vector<NodeIndex> nodes;
  for (const auto& [path, times] : parts) {
    const size_t uses = times > 1 ? 2 : 1;
    for (const ArcId arc : path.arcs) {
      links.insert(links.end(), uses, LinkOf(arc));
      if (by == Disjointness::kNodes && arc != path.arcs.back()) {
        nodes.insert(nodes.end(), uses, graph.head(arc));
      }
    }
  }
  answer.shared_links = Repeated(std::move(links));
  answer.shared_nodes = Repeated(std::move(nodes));
}

}  // namespace

absl::StatusOr<DisjointAnswer> FindDisjointPaths(const GraphView& graph, NodeIndex source,
                                                 NodeIndex target, size_t k, Disjointness by,
                                                 const DisjointOptions& options, Budget& budget) {
  if (k == 0) return absl::InvalidArgumentError("ask for at least one path");
  PK_ASSIGN_OR_RETURN(const NonNegative weights,
                      NonNegative::Of(graph, source, options.cache, budget));
  DisjointAnswer answer{.algorithm = kDisjointAlgorithm};
  if (source == target) {
    answer.paths.emplace_back();
    answer.disjoint_count = 1;
    return answer;
  }

  const auto one_path = [](LinkIndex) { return Bandwidth{1}; };
  MinCostFlow flow(
      weights.view(), source, target, one_path,
      {.unit_nodes = by == Disjointness::kNodes, .may_overload = options.least_overlap}, budget);
  for (size_t found = 0; found < k; ++found) {
    PK_ASSIGN_OR_RETURN(const Bandwidth sent, flow.Augment(1));
    if (sent == 0) return answer;
    if (!flow.overloaded()) {
      ++answer.disjoint_count;
    } else if (k > options.max_searches) {
      return absl::ResourceExhaustedError(absl::StrCat(
          "at most ", options.max_searches, " paths that overlap can be found; ask for fewer"));
    }
  }
  PK_ASSIGN_OR_RETURN(std::vector<PathShare> parts, flow.TakePaths());
  if (flow.overloaded()) ListOverlap(graph, by, parts, answer);
  for (PathShare& part : parts) {
    part.path.weight += weights.Offset(source, target);
    answer.paths.push_back(std::move(part.path));
  }
  return answer;
}

}  // namespace pathkeeper
