#include "pathkeeper/core/search/search.h"

#include <array>
#include <string>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/search/breadth_first.h"
#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/named/dijkstra.h"
#include "pathkeeper/core/search/named/dinitz_thorup.h"
#include "pathkeeper/core/search/named/ford.h"
#include "pathkeeper/core/search/named/thorup.h"
#include "pathkeeper/core/search/negative/bellman_ford.h"
#include "pathkeeper/core/search/negative/mixed.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/core/search/search_request.h"

namespace pathkeeper {
namespace {

absl::StatusOr<TreeAnswer> FastestTree(const SearchRequest& request, Budget& budget) {
  TreeAnswer answer;
  PK_ASSIGN_OR_RETURN(answer.algorithm,
                      GrowTreeByFastest(request.graph, request.root, budget, answer.tree));
  return answer;
}

absl::StatusOr<TreeAnswer> BandSearchTree(const SearchRequest& request, Budget& budget) {
  TreeAnswer answer;
  PK_RETURN_IF_ERROR(GrowTreeByBands(request.graph, request.root, budget, answer.tree));
  return answer;
}

absl::StatusOr<std::optional<Path>> BidirectionalPath(const SearchRequest& request,
                                                      Budget& budget) {
  return FindPathFromBothEnds(request.graph, request.root, request.target, budget);
}

enum class Signs { kNonNegative, kAny };
enum class Job { kTree, kPath };

struct SearchAlgorithm {
  bool Does(Job job) const { return job == Job::kPath || tree != nullptr; }

  std::string_view name;
  Signs signs;
  absl::StatusOr<TreeAnswer> (*tree)(const SearchRequest&, Budget&);
  // Null if a path is read off the tree.
  absl::StatusOr<std::optional<Path>> (*path)(const SearchRequest&, Budget&) = nullptr;
};

constexpr auto kSearchAlgorithms = std::to_array<SearchAlgorithm>({
    {kBandSearch, Signs::kNonNegative, BandSearchTree},
    {"bidirectional", Signs::kNonNegative, nullptr, BidirectionalPath},
    {kBreadthFirst, Signs::kNonNegative, BreadthFirstTree},
    {"binary-heap", Signs::kNonNegative, BinaryHeapTree},
    {"d-heap", Signs::kNonNegative, DHeapTree},
    {"fibonacci-heap", Signs::kNonNegative, FibonacciHeapTree},
    {"bucket-heap", Signs::kNonNegative, BucketHeapTree},
    {"radix-heap", Signs::kNonNegative, RadixHeapTree},
    {"dinitz-thorup", Signs::kNonNegative, DinitzThorupTree},
    {"thorup", Signs::kNonNegative, ThorupTree},
    {"ford-fifo", Signs::kAny, FordFifoTree},
    {"ford-lifo", Signs::kAny, FordLifoTree},
    {kPapesRule, Signs::kAny, FordDequeTree},
    {"ford-scaling", Signs::kAny, FordScalingTree},
    {"mixed", Signs::kAny, MixedTree, MixedPath},
});

// It decides as it goes which algorithm grows the tree, and names that one in its answer.
constexpr SearchAlgorithm kFastestTree = {kAutoAlgorithm, Signs::kNonNegative, FastestTree};

std::vector<std::string_view> NamesFor(Job job) {
  std::vector<std::string_view> names = {kAutoAlgorithm};
  for (const SearchAlgorithm& algorithm : kSearchAlgorithms) {
    if (algorithm.Does(job)) names.push_back(algorithm.name);
  }
  return names;
}

std::vector<LinkIndex> FirstNegativeLink(const GraphView& graph) {
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    for (const Arc& arc : graph.Out(node)) {
      if (arc.weight < 0) return {LinkOf(arc.id)};
    }
  }
  return {};
}

absl::StatusOr<const SearchAlgorithm*> ChooseSearch(const GraphView& graph, std::string_view name,
                                                    Job job) {
  if (name == kAutoAlgorithm) {
    if (job == Job::kTree && !graph.has_negative_arcs()) return &kFastestTree;
    name = graph.has_negative_arcs() ? "mixed" : "bidirectional";
  }
  for (const SearchAlgorithm& algorithm : kSearchAlgorithms) {
    if (algorithm.name != name || !algorithm.Does(job)) continue;
    if (algorithm.signs == Signs::kAny || !graph.has_negative_arcs()) return &algorithm;
    const std::string message = absl::StrCat(
        Quote(name), " cannot take negative costs; use 'mixed' or 'auto', as this link has one");
    return LinkError(absl::StatusCode::kFailedPrecondition, message, FirstNegativeLink(graph));
  }
  return UnknownAlgorithmError(name, job == Job::kTree ? "a tree" : "a path", NamesFor(job));
}

absl::Status CheckVerifiable(const GraphView& graph, NodeIndex root, Budget& budget) {
  return RefuseNegativeTwoWayLinks(
      graph, root,
      "the answer cannot be verified; ask without verification, as no potentials exist to prove "
      "it while the search reaches a negative two-way link",
      budget);
}

// A path search stops early, so the potentials that prove its result take a search of their own.
absl::StatusOr<ShortestPathTree> PotentialsFrom(const GraphView& graph, NodeIndex source,
                                                Budget& budget) {
  if (graph.has_negative_arcs()) return BellmanFordTree(graph, source, budget);
  PK_ASSIGN_OR_RETURN(TreeAnswer answer, FastestTree({graph, source}, budget));
  return std::move(answer.tree);
}

}  // namespace

absl::StatusOr<TreeAnswer> FindTree(const GraphView& graph, NodeIndex root,
                                    const SearchOptions& options, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const SearchAlgorithm* algorithm,
                      ChooseSearch(graph, options.algorithm, Job::kTree));
  if (options.verify) PK_RETURN_IF_ERROR(CheckVerifiable(graph, root, budget));
  PK_ASSIGN_OR_RETURN(TreeAnswer answer,
                      algorithm->tree({graph, root, kNoNode, options.cache}, budget));
  if (algorithm != &kFastestTree) answer.algorithm = algorithm->name;
  if (options.verify) {
    PK_RETURN_IF_ERROR(VerifyTree(graph, answer.tree, budget));
    answer.verified = true;
  }
  return answer;
}

absl::StatusOr<PathAnswer> FindPath(const GraphView& graph, NodeIndex source, NodeIndex target,
                                    const SearchOptions& options, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const SearchAlgorithm* algorithm,
                      ChooseSearch(graph, options.algorithm, Job::kPath));
  if (options.verify) PK_RETURN_IF_ERROR(CheckVerifiable(graph, source, budget));
  const SearchRequest request = {graph, source, target, options.cache};
  PathAnswer answer{.algorithm = algorithm->name};
  if (algorithm->path != nullptr) {
    PK_ASSIGN_OR_RETURN(answer.path, algorithm->path(request, budget));
  } else {
    PK_ASSIGN_OR_RETURN(const TreeAnswer partial, algorithm->tree(request, budget));
    answer.path = TreePath(graph, partial.tree, target);
  }
  if (options.verify) {
    PK_ASSIGN_OR_RETURN(const ShortestPathTree potentials, PotentialsFrom(graph, source, budget));
    PK_RETURN_IF_ERROR(VerifyPath(graph, potentials, target, answer.path, budget));
    answer.verified = true;
  }
  return answer;
}

std::vector<std::string_view> TreeAlgorithmNames() { return NamesFor(Job::kTree); }
std::vector<std::string_view> PathAlgorithmNames() { return NamesFor(Job::kPath); }

absl::Status UnknownAlgorithmError(std::string_view name, std::string_view job,
                                   std::span<const std::string_view> names) {
  NearMiss near_miss(name);
  std::string choices;
  for (const std::string_view known : names) {
    near_miss.Consider(known);
    choices.append(choices.empty() ? "" : ", ").append(known);
  }
  return absl::InvalidArgumentError(absl::StrCat("no algorithm ", Quote(name), " for ",
                                                 std::string(job), " (there are ", choices, ")",
                                                 near_miss.Hint()));
}

}  // namespace pathkeeper
