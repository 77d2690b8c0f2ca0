#ifndef PATHKEEPER_CORE_QUERY_READING_H_
#define PATHKEEPER_CORE_QUERY_READING_H_

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/stopwatch.h"
#include "pathkeeper/core/model/model.h"
#include "pathkeeper/core/network/limits.h"
#include "pathkeeper/core/network/snapshot.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {

// What any query may choose.
struct QueryOptions {
  ViewSpec view;
  std::string algorithm = std::string(kAutoAlgorithm);
};

// What a query wants to read. Each kind of query has a ReadSpecOf, whose result points into it.
struct ReadSpec {
  ViewSpec view;
  // The nodes whose tracked trees would help: that from the one, and that to the other. Optional.
  std::string_view tree_from;
  std::string_view tree_to;
};

// What every answer says about itself.
struct Report {
  Stamp stamp;
  std::string_view algorithm;
  double compute_seconds = 0;
  bool verified = false;
  std::vector<std::string> notices;
};

// The name reported for an answer that was read off a tracked tree.
inline constexpr std::string_view kTrackedTree = "tracked-tree";

struct NamedPath {
  double cost = 0;
  std::vector<std::string> nodes;
  std::vector<std::string> links;
  std::optional<double> delay;

  friend bool operator==(const NamedPath&, const NamedPath&) = default;
};

// A copy of a tracked tree, which later repairs do not reach.
struct BorrowedTree {
  ShortestPathTree tree;
  bool is_tree = true;  // See TreeAnswer.
};

// One snapshot seen through one view: where a query's names become indices, and its answer's
// indices become names. It keeps the snapshot alive, and is cheap to copy.
//
// Every query is a function of a Reading, which must be through the view of the query's ReadSpec.
class Reading {
 public:
  // `spec` must be canonical. `limits` must outlive the reading. Fails if the view is at fault.
  static absl::StatusOr<Reading> Open(std::shared_ptr<const Snapshot> snapshot, ViewSpec spec,
                                      const Limits& limits = Limits::None());

  // The same snapshot and filter in another metric.
  absl::StatusOr<Reading> InMetric(Metric metric) const;

  // A what-if: the same view of a private revision, to which `batch` is applied exactly as an
  // update would apply it. It keeps the stamp, and its reports have the batch's notices.
  absl::StatusOr<Reading> After(const Batch& batch) const;

  const Limits& limits() const { return *limits_; }
  void set_limits(const Limits& limits) { limits_ = &limits; }  // They must outlive the reading.
  const Snapshot& snapshot() const { return *snapshot_; }
  const Network& network() const { return snapshot_->network; }
  const ViewSpec& spec() const { return spec_; }
  int places() const { return view_->places; }
  DerivedCache* cache() const { return view_->cache.get(); }
  GraphView graph(bool reverse = false) const {
    return reverse ? view_->graph.view().Reversed() : view_->graph.view();
  }

  // A node that a path must visit, so that excluding it is a contradiction. `role` is for errors.
  absl::StatusOr<NodeIndex> FindStop(std::string_view name, std::string_view role) const;

  std::string NodeId(NodeIndex node) const { return network().node_ids().Name(node); }
  std::string LinkId(LinkIndex link) const { return network().link_ids().Name(link); }

  // The cost of a path from `source` that has at least one link and weighs `weight`.
  double Cost(NodeIndex source, Weight weight) const {
    return FromUnits(weight - graph().toll(source), places());
  }
  NamedPath Name(NodeIndex source, const Path& path) const;

  // With the time since the reading was opened.
  Report MakeReport(std::string_view algorithm) const {
    return {snapshot_->stamp, algorithm, stopwatch_.seconds(), /*verified=*/false, notices_};
  }

  // The tracked trees that the ReadSpec asked for, if the graph has them.
  std::optional<BorrowedTree> tree_from;
  std::optional<BorrowedTree> tree_to;

 private:
  Reading() = default;

  Stopwatch stopwatch_;
  std::shared_ptr<const Snapshot> snapshot_;
  ViewSpec spec_;
  std::shared_ptr<const View> view_;
  const Limits* limits_ = nullptr;
  std::vector<std::string> notices_;
};

// An algorithm's error, with the names of the links that it concerns.
absl::Status Explain(const Network& network, const absl::Status& status);

template <typename T>
absl::StatusOr<T> Explain(const Network& network, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return Explain(network, result.status());
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUERY_READING_H_
