#ifndef PATHKEEPER_CORE_MODEL_GRAPH_DATA_H_
#define PATHKEEPER_CORE_MODEL_GRAPH_DATA_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/model/model.h"
#include "pathkeeper/core/model/name_table.h"

namespace pathkeeper {

// A whole graph as a file holds it: nodes and links in order, and unchecked. Every node that a link
// uses is among the nodes.
//
// A link takes 20 bytes, and more only for the attributes that the graph uses. Const methods are
// thread-safe.
class GraphData {
 public:
  // What every link has.
  struct LinkCore {
    NodeIndex source;
    NodeIndex target;
    double cost;
    bool directed;
    bool up;
  };

  // Adds a node at the end, or replaces in place the one with its id.
  NodeIndex AddNode(const Node& node);

  // Adds a link at the end, and plain nodes for the ends that are new. An empty id stays empty.
  void AddLink(const Link& link);

  size_t node_count() const { return node_ids_.size(); }
  size_t link_count() const { return links_.size(); }

  Node node(size_t index) const;
  Link link(size_t index) const;

  // The same by index, for work on large graphs. Views last until the next change.

  // The node with this id, which is added, plain, if it is new.
  NodeIndex InternNode(std::string_view id) { return node_ids_.Intern(id); }
  std::optional<NodeIndex> FindNode(std::string_view id) const { return node_ids_.Find(id); }
  std::string_view node_id(size_t index) const { return node_ids_[index]; }

  // Adds a link that is up and has no id. Requires that both nodes exist.
  void AddLink(NodeIndex source, NodeIndex target, double cost, bool directed) {
    links_.push_back({source, target, cost});
    link_flags_.push_back(directed ? kDirected : 0);
  }

  // Adds `link` between the given nodes, whatever ends it names itself.
  void AddLink(NodeIndex source, NodeIndex target, const Link& link);

  LinkCore link_core(size_t index) const;
  std::string_view link_id(size_t index) const { return link_ids_.at_or_empty(index); }

  // The link's id or, if it has none, the one that it gets in a new graph: "l" and its position.
  std::string LinkName(size_t index) const;

  // Whether some node has both a latitude and a longitude.
  bool HasCoordinates() const;

  void SetCost(size_t index, double cost) { links_[index].cost = cost; }
  void SetDirected(size_t index, bool directed);
  void ReserveNodes(size_t count) { node_ids_.Reserve(count); }
  void ReserveLinks(size_t count);

  friend bool operator==(const GraphData& a, const GraphData& b);

 private:
  static constexpr uint32_t kDirected = 1;
  static constexpr uint32_t kDown = 2;
  static constexpr int kFlagBits = 2;

  struct Ends {
    NodeIndex source;
    NodeIndex target;
    double cost;
  };

  // An optional number for each link, stored only as far as the last link that has one.
  class Column {
   public:
    void Set(size_t index, double value);
    std::optional<double> Get(size_t index) const;

   private:
    std::vector<double> values_;
    std::vector<bool> present_;
  };

  NameTable node_ids_;
  std::vector<uint32_t> node_extras_index_;  // Counts from 1; 0, or past the end, for none.
  std::vector<Node> node_extras_;            // The nodes that have attributes, without their ids.

  std::vector<Ends> links_;
  std::vector<uint32_t> link_flags_;  // Above the flags, a place in link_extras_ counted from 1.
  StringList link_ids_;               // As far as the last link that has one.
  std::vector<Column> link_numbers_;  // By row of the table of fields, as far as the last in use.
  NameTable link_extras_;  // Each distinct combination of the other fields, packed into a string.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_MODEL_GRAPH_DATA_H_
