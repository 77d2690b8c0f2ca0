#include "pathkeeper/core/search/search.h"

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/core/graph/text.h"
#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {
namespace {

absl::Status CheckApplies(const GraphView& graph, const SearchOptions& options) {
  if (options.algorithm != kAutoAlgorithm) {
    return absl::InvalidArgumentError(absl::StrCat("no algorithm ", Quote(options.algorithm)));
  }
  if (graph.has_negative_arcs()) return absl::FailedPreconditionError("a cost is negative");
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<TreeAnswer> FindTree(const GraphView& graph, NodeIndex root,
                                    const SearchOptions& options, Budget& budget) {
  PK_RETURN_IF_ERROR(CheckApplies(graph, options));
  TreeAnswer answer{.algorithm = "band-search"};
  PK_RETURN_IF_ERROR(GrowTree(graph, root, budget, answer.tree));
  if (options.verify) PK_RETURN_IF_ERROR(VerifyTree(graph, answer.tree));
  return answer;
}

absl::StatusOr<PathAnswer> FindPath(const GraphView& graph, NodeIndex source, NodeIndex target,
                                    const SearchOptions& options, Budget& budget) {
  PK_RETURN_IF_ERROR(CheckApplies(graph, options));
  PathAnswer answer{.algorithm = "bidirectional"};
  PK_ASSIGN_OR_RETURN(answer.path, FindPathFromBothEnds(graph, source, target, budget));
  return answer;
}

}  // namespace pathkeeper
