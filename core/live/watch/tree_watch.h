#ifndef PATHKEEPER_CORE_LIVE_WATCH_TREE_WATCH_H_
#define PATHKEEPER_CORE_LIVE_WATCH_TREE_WATCH_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/dynamic/next_hops.h"
#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/routes.h"

namespace pathkeeper {

struct TreeNews {
  bool empty() const { return routes.size() == 0 && removed.empty(); }

  Report report;
  absl::Status fault;  // If not OK there is no answer at this revision, and the lists are empty.
  RouteList routes;
  std::vector<std::string> removed;
};

// One subscriber's view of a tree, which is tracked for as long as it is watched.
//
// Nothing is queued for it. Repairs note which nodes they touch in a bounded log that all the
// tree's watchers share, and Poll compares those nodes with what it last reported. So a slow
// reader costs the writer nothing, and gets merged changes. It takes about 20 bytes a node.
class TreeWatch {
 public:
  // `spec` must have a root. `wake` is called whenever Poll may have news, until the watch is
  // destroyed. Starting and destroying a watch wait their turn among the graph's writers. Building
  // the tree stops at the deadline or cancellation of `caller`.
  static absl::StatusOr<std::unique_ptr<TreeWatch>> Start(std::shared_ptr<LiveGraph> graph,
                                                          const TreeSpec& spec, Waker wake,
                                                          const Budget::Limits& caller = {});

  TreeWatch(const TreeWatch&) = delete;
  TreeWatch& operator=(const TreeWatch&) = delete;
  ~TreeWatch();

  // What changed since the last call; at first, every route. It fails for good once the graph is
  // closed or the root removed. After a spent budget or a refusal of memory, nothing counts as
  // reported, and the next call makes up for it. Not thread-safe.
  absl::StatusOr<TreeNews> Poll(Budget& budget);

  // Frees what it remembers of its reports, without waiting for a turn. Do not poll afterwards.
  void Discard();

 private:
  // What Poll copies from the tree while the writer stands still.
  struct TreeCopy {
    std::shared_ptr<const Snapshot> snapshot;
    ShortestPathTree tree;
    absl::Status fault;
    std::string_view algorithm;
    uint64_t log_end = 0;
    bool missed_some = false;
  };

  TreeWatch(std::shared_ptr<LiveGraph> graph, Waker wake)
      : graph_(std::move(graph)), wake_(std::move(wake)) {}

  absl::StatusOr<TreeCopy> CopyTree(Budget& budget);
  void Compare(const RoutedTree& now, TreeNews& news);

  const std::shared_ptr<LiveGraph> graph_;
  const Waker wake_;
  TrackedTrees::Subscription subscription_;

  uint64_t log_position_ = 0;
  std::vector<NodeIndex> touched_;
  NextHops next_hops_;
  NameIndex node_ids_;                  // As last reported.
  LargeVector<uint64_t> fingerprints_;  // Of each node's route as last reported; 0 if none.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_WATCH_TREE_WATCH_H_
