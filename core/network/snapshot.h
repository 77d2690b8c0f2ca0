#ifndef PATHKEEPER_CORE_NETWORK_SNAPSHOT_H_
#define PATHKEEPER_CORE_NETWORK_SNAPSHOT_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "pathkeeper/core/network/network.h"
#include "pathkeeper/core/network/view.h"

namespace pathkeeper {

struct GraphIdentity {
  std::string name;
  std::string uid;  // New whenever the graph is created or replaced.
};

// Which state of which graph something was computed from.
struct Stamp {
  std::shared_ptr<const GraphIdentity> graph;
  uint64_t revision = 0;
};

// ABORTED if `batch` expects another state.
absl::Status CheckExpectations(const Batch& batch, const Stamp& stamp);

// By node: bit 0 says that the tree from it is tracked, and bit 1 the tree to it. Nodes past the
// end have neither.
using TrackedRoots = SharedArray<uint8_t>;

constexpr uint8_t RootBit(bool reverse) { return reverse ? 2 : 1; }

// One revision of a graph, which never changes. Thread-safe.
class Snapshot {
 public:
  // A view other than the default, which is kept current for tracked trees or watched paths.
  struct KeptView {
    std::shared_ptr<const ViewSpec> spec;
    View view;
    TrackedRoots roots;
  };

  Snapshot(Stamp at, const Network& state) : stamp(std::move(at)), network(state) {}

  // The view for a canonical spec. One that is not kept is built, in O(nodes + links), and
  // remembered for the next few queries. The result is valid only while the snapshot lives.
  std::shared_ptr<const View> ViewFor(const ViewSpec& spec) const;

  // Lets those go. Returns whether there were any.
  bool ForgetBuiltViews() const;

  bool Tracks(const ViewSpec& spec, NodeIndex root, bool reverse) const;

  // An estimate, with the tracked trees.
  size_t MemoryUsage() const;
  // The most that the snapshot itself keeps alive.
  size_t MemoryUsageWithoutTrees() const;

  Stamp stamp;
  Network network;
  TrackedRoots default_roots;
  std::vector<KeptView> kept_views;
  size_t tree_count = 0;

 private:
  const KeptView* FindKept(const ViewSpec& spec) const;

  mutable std::mutex mutex_;
  mutable std::vector<std::pair<ViewSpec, std::shared_ptr<const View>>> built_views_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_SNAPSHOT_H_
