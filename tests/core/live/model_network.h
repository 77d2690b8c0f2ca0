#ifndef PATHKEEPER_TESTS_CORE_LIVE_MODEL_NETWORK_H_
#define PATHKEEPER_TESTS_CORE_LIVE_MODEL_NETWORK_H_

// A graph kept in the plainest way, and its routes by exhaustive search. It shares no code with
// core/live, and is the judge of it.

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/model/model.h"
#include "pathkeeper/core/query/routes.h"
#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {

struct ModelPath {
  int64_t hundredths = 0;
  std::vector<std::string> nodes;
  std::vector<std::string> links;

  friend auto operator<=>(const ModelPath&, const ModelPath&) = default;
};

// Numbers must have at most two decimal places, and links must have ids.
class ModelNetwork {
 public:
  // Requires a valid change.
  void Apply(const Change& change);

  // A valid change of any kind, among few enough names that they come back after being removed.
  Change RandomChange(Random& random) const;

  // Applies and returns from one to `most` of those.
  Batch RandomBatch(uint32_t most, Random& random);

  std::string RandomNode(Random& random) const;

  // Every simple path, cheapest first.
  std::vector<ModelPath> Paths(const ViewSpec& view, const std::string& source,
                               const std::string& target) const;

  // Distances and sorted next hops, without parents.
  std::map<std::string, Route> Routes(const ViewSpec& view, const std::string& root,
                                      bool reverse) const;

  std::map<std::string, Node> nodes;
  std::map<std::string, Link> links;

 private:
  void Extend(const ViewSpec& view, const ModelPath& path, const std::string& target,
              std::vector<ModelPath>& found) const;
  bool IsUsable(const LinkFilter& filter, const Link& link) const;
};

// The nodes and links that a network holds, in the model's form.
ModelNetwork ModelOf(const Network& network);

// Graphs that run on the caller's thread, under default limits.
class TestGraphs {
 public:
  std::shared_ptr<LiveGraph> Make(const std::vector<Link>& links,
                                  const std::vector<Node>& nodes = {});

  Limits limits;

 private:
  Executor executor_;
};

// Applies one batch.
absl::Status ApplyChanges(LiveGraph& graph, std::vector<Change> changes);

// By node, with the next hops sorted.
std::map<std::string, Route> RoutesByNode(const RouteList& routes);

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_CORE_LIVE_MODEL_NETWORK_H_
