#ifndef PATHKEEPER_CORE_NETWORK_WEIGHER_H_
#define PATHKEEPER_CORE_NETWORK_WEIGHER_H_

#include <span>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/network/network.h"
#include "pathkeeper/core/network/view.h"

namespace pathkeeper {

// What one round of edits touched. An item may be listed although it ended as it began.
struct Edits {
  std::vector<NodeIndex> nodes;        // Each once.
  std::vector<LinkIndex> links;        // Likewise.
  std::vector<NodeIndex> added_nodes;  // Those of `nodes` that are new.
  bool reused_index = false;           // Whether a new item took the index of one removed earlier.
};

// Puts a spec in the form in which equal views compare equal: lists sorted, and nodes named by id.
// NOT_FOUND for an unknown node or link; INVALID_ARGUMENT if the filter contradicts itself.
//
// A filter outlives what it names. With `by_id`, its names stay as they are, known or not, since
// the id of a node that is gone may be another's label.
absl::StatusOr<ViewSpec> Canonical(const Network& network, ViewSpec spec, bool by_id = false);

// Folds a metric, a filter and the state of nodes and links into the weights of one view, and keeps
// them current.
class Weigher {
 public:
  // `spec` must be canonical.
  explicit Weigher(ViewSpec spec = {}) : spec_(std::move(spec)) {}

  const ViewSpec& spec() const { return spec_; }

  // O(nodes + links).
  View Build(const Network& network);

  // The same for a network whose topology is only in `links`, of which it reads the ends.
  View Build(const Network& network, std::span<WeightedLink> links);

  // Brings `view` up to date, in time proportional to the edits unless its units must change.
  void Follow(const Network& network, const Edits& edits, View& view, ViewDelta& delta);

 private:
  void FindExcluded(const Network& network);
  bool Passes(const LinkDetails& details) const;
  WeightedLink Weigh(const Network& network, int places, LinkIndex index, NodeIndex source,
                     NodeIndex target);
  Weight Toll(const Network& network, int places, NodeIndex node) const;
  void FollowLink(const Network& network, LinkIndex index, View& view, GraphDelta& delta);
  void Rescale(const Network& network, View& view, GraphDelta& scratch);
  absl::Status Fault(const Network& network) const;

  ViewSpec spec_;
  bool plain_ = spec_.IsDefault();
  absl::flat_hash_set<NodeIndex> excluded_nodes_;
  absl::flat_hash_set<LinkIndex> excluded_links_;
  absl::flat_hash_set<LinkIndex> lacking_;  // Usable but for a missing attribute.
  std::vector<LinkIndex> incident_;
  std::vector<IndexedLink> added_;
  std::vector<LinkIndex> removed_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_WEIGHER_H_
