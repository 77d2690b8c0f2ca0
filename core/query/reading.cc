#include "pathkeeper/core/query/reading.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/network/network_editor.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"

namespace pathkeeper {

absl::StatusOr<Reading> Reading::Open(std::shared_ptr<const Snapshot> snapshot, ViewSpec spec,
                                      const Limits& limits) {
  Reading reading;
  reading.view_ = snapshot->ViewFor(spec);
  PK_RETURN_IF_ERROR(reading.view_->fault);
  reading.snapshot_ = std::move(snapshot);
  reading.spec_ = std::move(spec);
  reading.limits_ = &limits;
  return reading;
}

absl::StatusOr<Reading> Reading::InMetric(Metric metric) const {
  return Open(snapshot_, {metric, spec_.filter}, *limits_);
}

absl::StatusOr<Reading> Reading::After(const Batch& batch) const {
  PK_RETURN_IF_ERROR(CheckExpectations(batch, snapshot_->stamp));
  NetworkEditor editor(network());
  PK_ASSIGN_OR_RETURN(BatchNotes notes, editor.Apply(batch, *limits_));
  editor.FinishRound();
  PK_ASSIGN_OR_RETURN(
      Reading after,
      Open(std::make_shared<const Snapshot>(snapshot_->stamp, editor.network()), spec_, *limits_));
  after.stopwatch_ = stopwatch_;
  after.notices_ = std::move(notes.notices);
  return after;
}

absl::StatusOr<NodeIndex> Reading::FindStop(std::string_view name, std::string_view role) const {
  absl::StatusOr<NodeIndex> node = network().FindNode(name);
  if (!node.ok()) return InContext(node.status(), role);
  const std::vector<std::string>& excluded = spec_.filter.exclude_nodes;
  if (!excluded.empty() && std::binary_search(excluded.begin(), excluded.end(), NodeId(*node))) {
    return absl::InvalidArgumentError(absl::StrCat("the ", std::string(role), " ", Quote(name),
                                                   " is also excluded; drop the exclusion"));
  }
  return node;
}

NamedPath Reading::Name(NodeIndex source, const Path& path) const {
  const GraphView view = graph();
  NamedPath named{.cost = path.arcs.empty() ? 0 : Cost(source, path.weight)};
  named.nodes.reserve(path.arcs.size() + 1);
  named.links.reserve(path.arcs.size());
  named.nodes.push_back(NodeId(source));
  for (const ArcId arc : path.arcs) {
    named.nodes.push_back(NodeId(view.head(arc)));
    named.links.push_back(LinkId(LinkOf(arc)));
  }
  return named;
}

absl::Status Explain(const Network& network, const absl::Status& status) {
  constexpr size_t kMaxLinksNamed = 400;
  const std::vector<LinkIndex> links = LinksOf(status);
  if (links.empty()) return status;
  return {status.code(), absl::StrCat(status.message(), ": ",
                                      ListNames(network.link_ids(), links, kMaxLinksNamed))};
}

}  // namespace pathkeeper
