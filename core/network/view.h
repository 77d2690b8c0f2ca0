#ifndef PATHKEEPER_CORE_NETWORK_VIEW_H_
#define PATHKEEPER_CORE_NETWORK_VIEW_H_

// A *view* is a network as one metric and one link filter see it: the weights that algorithms run
// on.

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/search/derived_cache.h"

namespace pathkeeper {

enum class Metric { kCost, kDelay, kHops };

// A link is usable only if it passes every test. An empty list tests nothing.
struct LinkFilter {
  std::vector<std::string> exclude_nodes;
  std::vector<std::string> exclude_links;
  std::vector<std::string> exclude_srlgs;
  std::vector<std::string> include_any;  // Tags, as are the next two.
  std::vector<std::string> include_all;
  std::vector<std::string> exclude_any;
  std::optional<double> min_bandwidth;

  friend bool operator==(const LinkFilter&, const LinkFilter&) = default;
};

struct ViewSpec {
  bool IsDefault() const { return *this == ViewSpec(); }

  Metric metric = Metric::kCost;
  LinkFilter filter;

  friend bool operator==(const ViewSpec&, const ViewSpec&) = default;
};

// A copy is an O(1) snapshot.
struct View {
  Digraph graph;   // With the network's node and link indices.
  int places = 0;  // Of its units.
  // Not OK while a usable link lacks an attribute that the view needs. It then answers nothing.
  absl::Status fault;
  std::shared_ptr<DerivedCache> cache = std::make_shared<DerivedCache>();
};

// What one round of edits did to a view.
struct ViewDelta {
  bool empty() const { return graph.arcs.empty() && graph.nodes.empty() && !rescaled; }

  GraphDelta graph;
  bool rescaled = false;  // The units changed, and so did every weight; `graph` then says nothing.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_VIEW_H_
