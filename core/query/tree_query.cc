#include "pathkeeper/core/query/tree_query.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/dynamic/repair.h"
#include "pathkeeper/core/search/certificate.h"

namespace pathkeeper {
namespace {

absl::StatusOr<TreeAnswer> TreeOf(const Reading& reading, const TreeQuery& query, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const NodeIndex root, reading.FindStop(query.root, "root"));
  const GraphView graph = reading.graph(query.reverse);
  const std::optional<BorrowedTree>& tracked = query.reverse ? reading.tree_to : reading.tree_from;
  // With negative costs, which certificate applies is for the search to say.
  const bool usable =
      tracked && tracked->tree.root == root && query.options.algorithm == kAutoAlgorithm;
  if (usable && !(query.verify && graph.has_negative_arcs())) {
    if (query.verify) PK_RETURN_IF_ERROR(VerifyTree(graph, tracked->tree, budget));
    return TreeAnswer{
        .tree = tracked->tree, .algorithm = kTrackedTree, .is_tree = tracked->is_tree};
  }
  const SearchOptions options{query.options.algorithm, query.verify, reading.cache()};
  return Explain(reading.network(), FindTree(graph, root, options, budget));
}

absl::Status FindNextHops(const RoutedTree& tree, NextHops& hops, Budget& budget) {
  return Explain(tree.reading.network(), hops.Compute(tree.in_graph(), budget));
}

// Makes `tree` right for `after`, keeping its parents on ties as a tracked tree would.
absl::Status Regrow(const Reading& after, const TreeQuery& query, Budget& budget,
                    ShortestPathTree& tree) {
  const GraphView graph = after.graph(query.reverse);
  // An algorithm that was named must apply after the batch too, and only running it tells.
  if (query.options.algorithm != kAutoAlgorithm) {
    PK_RETURN_IF_ERROR(FindTree(graph, tree.root, {query.options.algorithm}, budget).status());
  }
  return RecomputeTree(graph, {}, budget, tree).status();
}

}  // namespace

ReadSpec ReadSpecOf(const TreeQuery& query) {
  ReadSpec spec{query.options.view};
  if (query.options.algorithm == kAutoAlgorithm) {
    (query.reverse ? spec.tree_to : spec.tree_from) = query.root;
  }
  return spec;
}

absl::StatusOr<TreeRoutes> QueryTree(const Reading& reading, const TreeQuery& query,
                                     Budget& budget) {
  PK_ASSIGN_OR_RETURN(const TreeAnswer answer, TreeOf(reading, query, budget));
  NextHops hops;
  const RoutedTree tree{reading, query.reverse, answer.tree,
                        query.omit_next_hops ? nullptr : &hops};
  if (!query.omit_next_hops) PK_RETURN_IF_ERROR(FindNextHops(tree, hops, budget));

  TreeRoutes result{reading.MakeReport(answer.algorithm), RouteList(reading.network()),
                    answer.is_tree};
  result.report.verified = query.verify;
  if (!hops.complete()) result.report.notices.emplace_back(kSomeNextHops);
  const SharedArray<Weight>& distances = answer.tree.distance;
  const auto unreached = std::count(distances.begin(), distances.end(), kInfinity);
  result.routes.Reserve(distances.size() - static_cast<size_t>(unreached), !query.omit_next_hops);
  for (NodeIndex node = 0; node < distances.size(); ++node) {
    if (!answer.tree.Reaches(node)) continue;
    const size_t hop_count = query.omit_next_hops ? 0 : hops.Of(node).size();
    if (hop_count > 1 && !budget.Reserve(hop_count * sizeof(NextHop))) return budget.status();
    result.routes.Add(tree, node);
  }
  return result;
}

RouteChange WhatIfAnswer::operator[](size_t index) const {
  RouteChange change;
  if (const std::optional<uint32_t> place = changes_[index].first) change.before = before_[*place];
  if (const std::optional<uint32_t> place = changes_[index].second) change.after = after_[*place];
  return change;
}

void WhatIfAnswer::Compare(const RoutedTree& before, const RoutedTree& after) {
  const NameIndex& old_ids = before.reading.network().node_ids();
  const NameIndex& new_ids = after.reading.network().node_ids();
  before_ = RouteList(before.reading.network());
  after_ = RouteList(after.reading.network());
  const auto add = [](const RoutedTree& from, NodeIndex node, RouteList& list) {
    if (node == kNoNode || !from.tree.Reaches(node)) return std::optional<uint32_t>();
    list.Add(from, node);
    return std::optional(static_cast<uint32_t>(list.size() - 1));
  };
  const auto compare = [&](NodeIndex old_node, NodeIndex new_node) {
    const auto [was, is] =
        changes_.emplace_back(add(before, old_node, before_), add(after, new_node, after_));
    if (was && is ? before_.Fingerprint(*was) != after_.Fingerprint(*is) : was || is) return;
    changes_.pop_back();
    if (was) before_.RemoveLast();
    if (is) after_.RemoveLast();
  };
  // One round reuses no index, so a node that has its old one is the same node.
  for (NodeIndex node = 0; node < after.tree.distance.size(); ++node) {
    if (old_ids.Has(node)) {
      compare(node, new_ids.Has(node) ? node : new_ids.Find(old_ids.Name(node)));
    } else if (new_ids.Has(node) && old_ids.Find(new_ids.Name(node)) == NameIndex::kAbsent) {
      compare(kNoNode, node);
    }
  }
}

absl::StatusOr<WhatIfAnswer> QueryWhatIf(const Reading& before, const TreeQuery& query,
                                         const Batch& batch, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const TreeAnswer answer, TreeOf(before, query, budget));
  PK_ASSIGN_OR_RETURN(const Reading after, before.After(batch));
  if (!after.network().node_ids().Has(answer.tree.root)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the batch removes the root ", Quote(query.root), "; ask from another"));
  }
  ShortestPathTree repaired = answer.tree;
  const absl::Status status = Regrow(after, query, budget, repaired);
  PK_RETURN_IF_ERROR(InContext(Explain(after.network(), status), "after the batch"));

  NextHops old_hops;
  NextHops new_hops;
  const RoutedTree old_tree{before, query.reverse, answer.tree, &old_hops};
  const RoutedTree new_tree{after, query.reverse, repaired, &new_hops};
  PK_RETURN_IF_ERROR(FindNextHops(old_tree, old_hops, budget));
  PK_RETURN_IF_ERROR(FindNextHops(new_tree, new_hops, budget));
  WhatIfAnswer result;
  result.Compare(old_tree, new_tree);
  result.report = after.MakeReport(answer.algorithm);
  if (!old_hops.complete() || !new_hops.complete())
    result.report.notices.emplace_back(kSomeNextHops);
  return result;
}

}  // namespace pathkeeper
