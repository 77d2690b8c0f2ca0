#ifndef PATHKEEPER_CORE_MODEL_MODEL_H_
#define PATHKEEPER_CORE_MODEL_MODEL_H_

// Nodes, links and changes as users state them. Files and messages are read into these, and
// core/network checks them.

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace pathkeeper {

struct Node {
  std::string id;
  std::string label;
  std::optional<double> latitude;  // Degrees.
  std::optional<double> longitude;
  bool up = true;
  double transit_cost = 0;  // Paid only by paths that pass through the node.
  bool drained = false;     // May start or end a path, but carries no transit.
  bool pseudonode = false;  // A LAN: skipped when naming a next hop.

  friend bool operator==(const Node&, const Node&) = default;
};

struct Link {
  std::string id;  // Generated when empty: "l" and, in a new graph, the link's position.
  std::string source;
  std::string target;
  double cost = 1;
  std::optional<double> reverse_cost;  // From target to source, if it differs. Two-way links only.
  bool directed = false;
  bool up = true;
  std::optional<double> delay;      // Milliseconds.
  std::optional<double> bandwidth;  // Bits a second.
  std::vector<std::string> tags;
  std::vector<std::string> srlgs;  // Shared-risk link groups.

  friend bool operator==(const Link&, const Link&) = default;
};

// Names a link by `id` or, when that is empty, as the only one from `source` to `target`.
struct LinkRef {
  std::string id;
  std::string source;
  std::string target;

  friend bool operator==(const LinkRef&, const LinkRef&) = default;
};

// Adds a node, or replaces the one with its id and keeps its links.
struct PutNode {
  Node node;

  friend bool operator==(const PutNode&, const PutNode&) = default;
};

// Adds a link between nodes that exist, or replaces the one with its id.
struct PutLink {
  Link link;

  friend bool operator==(const PutLink&, const PutLink&) = default;
};

// Sets the fields that are present and leaves the rest.
struct PatchNode {
  std::string node;
  std::optional<bool> up;
  std::optional<bool> drained;
  std::optional<double> transit_cost;
  std::optional<bool> pseudonode;
  std::optional<std::string> label;
  std::optional<double> latitude;
  std::optional<double> longitude;

  friend bool operator==(const PatchNode&, const PatchNode&) = default;
};

// Sets the fields that are present and leaves the rest. If the link is named by its ends, `cost`
// is for the direction as written and `reverse_cost` for the other. On a two-way link that has no
// reverse cost, `cost` alone sets both.
struct PatchLink {
  LinkRef link;
  std::optional<double> cost;
  std::optional<double> reverse_cost;
  std::optional<bool> up;
  std::optional<double> delay;
  std::optional<double> bandwidth;
  std::optional<std::vector<std::string>> tags;
  std::optional<std::vector<std::string>> srlgs;

  friend bool operator==(const PatchLink&, const PatchLink&) = default;
};

// Removes a node and its links.
struct RemoveNode {
  std::string node;

  friend bool operator==(const RemoveNode&, const RemoveNode&) = default;
};

struct RemoveLink {
  LinkRef link;

  friend bool operator==(const RemoveLink&, const RemoveLink&) = default;
};

using Change = std::variant<PatchLink, PatchNode, PutLink, PutNode, RemoveLink, RemoveNode>;

// The commonest change, in a sixth of the memory: a PatchLink with only an id and a cost.
struct CostChange {
  PatchLink AsPatch() const { return {.link = {link}, .cost = cost}; }

  std::string link;
  double cost = 1;

  friend bool operator==(const CostChange&, const CostChange&) = default;
};

// Changes that are applied in order, and whole or not at all.
struct Batch {
  size_t size() const { return first_costs.size() + changes.size(); }

  std::vector<Change> changes;
  std::optional<uint64_t> expected_revision;  // Refuse the batch if the graph is at another.
  std::string expected_uid;                   // Likewise, unless empty.
  std::vector<CostChange> first_costs;        // These come before `changes`.

  friend bool operator==(const Batch&, const Batch&) = default;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_MODEL_MODEL_H_
