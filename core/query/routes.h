#ifndef PATHKEEPER_CORE_QUERY_ROUTES_H_
#define PATHKEEPER_CORE_QUERY_ROUTES_H_

#include <cstddef>
#include <string>
#include <vector>

#include "pathkeeper/core/dynamic/next_hops.h"
#include "pathkeeper/core/network/name_index.h"
#include "pathkeeper/core/query/reading.h"

namespace pathkeeper {

struct NamedHop {
  std::string node;
  std::string link;

  friend auto operator<=>(const NamedHop&, const NamedHop&) = default;
};

struct Route {
  std::string node;
  double distance = 0;
  std::string parent;  // Empty for the root, like `link`.
  std::string link;
  std::vector<NamedHop> next_hops;

  friend bool operator==(const Route&, const Route&) = default;
};

// The notice for NextHops that are not complete.
inline constexpr std::string_view kSomeNextHops =
    "behind negative two-way links, a tree to the root lists at most one next hop for each node";

// A tree and all that it takes to tell its routes.
struct RoutedTree {
  TreeInGraph in_graph() const {
    return {reading.graph(reverse), tree, reading.network().is_lan()};
  }

  // Requires that the tree reaches the node.
  double Distance(NodeIndex node) const {
    return node == tree.root ? 0 : reading.Cost(reverse ? node : tree.root, tree.distance[node]);
  }

  const Reading& reading;
  bool reverse;
  const ShortestPathTree& tree;
  const NextHops* next_hops;  // Null to leave them out.
};

// Routes that wait to be sent. They take 24 bytes each and 8 a next hop, and hold on to the graph's
// names but not to its snapshot, so a stalled reader pins little.
class RouteList {
 public:
  RouteList() = default;
  explicit RouteList(const Network& network)
      : node_ids_(network.node_ids()), link_ids_(network.link_ids()) {}

  size_t size() const { return entries_.size(); }
  Route operator[](size_t index) const;

  // `from` must be of the network given at construction, and reach the node.
  void Add(const RoutedTree& from, NodeIndex node);
  void RemoveLast();
  // Makes room for this many routes, with a next hop each if `with_next_hops`.
  void Reserve(size_t count, bool with_next_hops);

  // Equal for equal routes, whatever their indices, and never 0.
  uint64_t Fingerprint(size_t index) const;

  size_t MemoryUsage() const { return size() * sizeof(Entry) + hops_.size() * sizeof(NextHop); }

 private:
  struct Entry {
    double distance;
    NodeIndex node;
    NodeIndex parent;
    LinkIndex link;
    uint32_t hops_end;
  };

  std::span<const NextHop> HopsOf(size_t index) const;

  NameIndex node_ids_;
  NameIndex link_ids_;
  LargeVector<Entry> entries_;
  LargeVector<NextHop> hops_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUERY_ROUTES_H_
