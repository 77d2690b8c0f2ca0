#include "pathkeeper/core/dynamic/ferber_moura.h"

#include <cstdint>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/queues/min_heap.h"

namespace pathkeeper {
namespace {

class FerberMoura {
 public:
  void Run(const GraphView& graph, const GraphDelta& delta, const TreeArrays& tree,
           RepairTrace& trace) {
    graph_ = &graph;
    tree_ = tree;
    vertices_.assign(graph.node_count(), {});
    arcs_.assign(2 * size_t{graph.link_count()}, {});
    Schedule(delta);

    Label(tree.root, State::kOriginal, 0, kNoArc);
    while (!queue_.empty()) {
      const NodeIndex node = queue_.Pop().value;
      Vertex& vertex = vertices_[node];
      if (vertex.state == State::kConsolidated) continue;
      const State state = vertex.state == State::kCandidate ? State::kRelaxed : vertex.state;
      vertex.state = State::kConsolidated;
      if (!graph.MayLeave(node, tree.root)) continue;
      for (const Arc& arc : graph.Out(node)) {
        if (!arc.open()) continue;
        if (tree.parent[arc.neighbor] == arc.id && !vertices_[arc.neighbor].orphaned) {
          CertifySuccessor(state, vertex.cost, arc);
        } else if (MayHaveFallen(state) || arcs_[arc.id].scheduled) {
          RelaxNeighbor(vertex.cost, arc);
        }
      }
    }
    WriteBack(trace);
  }

 private:
  // With the text's names. Those from O to R are *certified*: the cost is that of the node's path
  // in the current tree.
  enum class State : uint8_t {
    kUnvisited,     // nV
    kCandidate,     // Cr: offered another parent before its old one was consolidated.
    kOriginal,      // O: on its old path, where nothing changed,
    kRaised,        // A: an arc got heavier,
    kLowered,       // D: an arc got lighter,
    kMixed,         // AD: or both.
    kRelaxed,       // R: on a new path.
    kConsolidated,  // C: final.
  };

  // The old cost and parent stay in the tree until the end, so one pair of fields serves for the
  // candidate and, later, the certified values.
  struct Vertex {
    Weight cost = kInfinity;
    ArcId parent = kNoArc;
    State state = State::kUnvisited;
    bool below_rise = false;  // The text's set V_M.
    bool orphaned = false;    // Its old parent arc is gone.
  };

  struct ArcMarks {
    bool rose : 1 = false;
    bool fell : 1 = false;
    bool scheduled : 1 = false;
  };

  static bool MayHaveFallen(State state) {
    return state == State::kLowered || state == State::kMixed || state == State::kRelaxed;
  }

  // Table 1's state for a node that keeps its parent.
  static State Inherited(State parent, ArcMarks arc) {
    if (parent == State::kRelaxed || parent == State::kMixed) return parent;
    const bool raised = parent == State::kRaised || arc.rose;
    const bool lowered = parent == State::kLowered || arc.fell;
    if (raised) return lowered ? State::kMixed : State::kRaised;
    return lowered ? State::kLowered : State::kOriginal;
  }

  // Propositions 4.4 and 4.7. To a node that starts or stops relaying, its arcs come or go.
  void Schedule(const GraphDelta& delta) {
    for (const ArcChange& change : delta.arcs) {
      const NodeIndex head = EndsIn(*graph_, change).second;
      if (change.after < change.before) {
        arcs_[change.id].fell = arcs_[change.id].scheduled = true;
      } else if (change.after > change.before && tree_.parent[head] == change.id) {
        arcs_[change.id].rose = true;
        vertices_[head].orphaned = change.after == kInfinity;
        ScheduleArcsInto(head);
      }
    }
    for (const NodeIndex node : delta.nodes) {
      for (const Arc& arc : graph_->Out(node)) {
        if (graph_->MayLeave(node, tree_.root)) {
          arcs_[arc.id].scheduled = true;
        } else if (tree_.parent[arc.neighbor] == arc.id) {
          ScheduleArcsInto(arc.neighbor);
        }
      }
    }
  }

  // Into the whole subtree.
  void ScheduleArcsInto(NodeIndex top) {
    for (subtree_.push_back(top); !subtree_.empty();) {
      const NodeIndex node = subtree_.back();
      subtree_.pop_back();
      if (vertices_[node].below_rise) continue;
      vertices_[node].below_rise = true;
      for (const Arc& arc : graph_->In(node)) arcs_[arc.id].scheduled = true;
      for (const Arc& arc : graph_->Out(node)) {
        if (tree_.parent[arc.neighbor] == arc.id) subtree_.push_back(arc.neighbor);
      }
    }
  }

  void Label(NodeIndex node, State state, Weight cost, ArcId parent) {
    Vertex& vertex = vertices_[node];
    vertex.state = state;
    vertex.cost = cost;
    vertex.parent = parent;
    queue_.Push(cost, node);
  }

  // Table 1. On a tie with the candidate, the old parent stays.
  void CertifySuccessor(State parent, Weight from, const Arc& arc) {
    Vertex& vertex = vertices_[arc.neighbor];
    if (vertex.state == State::kConsolidated) return;
    if (vertex.cost < from + arc.weight) {
      vertex.state = State::kRelaxed;
    } else {
      Label(arc.neighbor, Inherited(parent, arcs_[arc.id]), from + arc.weight, arc.id);
    }
  }

  // Table 2.
  void RelaxNeighbor(Weight from, const Arc& arc) {
    const Vertex& vertex = vertices_[arc.neighbor];
    if (from + arc.weight >= vertex.cost) return;
    const bool certified = vertex.state != State::kUnvisited && vertex.state != State::kCandidate;
    Label(arc.neighbor, certified ? State::kRelaxed : State::kCandidate, from + arc.weight, arc.id);
  }

  // A node that is still unvisited has become unreachable.
  void WriteBack(RepairTrace& trace) {
    moves_.clear();
    for (NodeIndex node = 0; node < vertices_.size(); ++node) {
      const Vertex& vertex = vertices_[node];
      if (vertex.cost != tree_.distance[node]) moves_.push_back({node, tree_.distance[node]});
      if (vertex.parent != tree_.parent[node]) trace.switches.push_back({node, tree_.parent[node]});
      tree_.distance[node] = vertex.cost;
      tree_.parent[node] = vertex.parent;
    }
    trace.moves = moves_;
  }

  const GraphView* graph_ = nullptr;
  TreeArrays tree_{};
  LargeVector<Vertex> vertices_;
  LargeVector<ArcMarks> arcs_;
  LargeVector<NodeIndex> subtree_;
  MinHeap<> queue_;
  LargeVector<RepairTrace::Move> moves_;
};

}  // namespace

bool RepairByFerberMoura(const GraphView& graph, const GraphDelta& delta, const TreeArrays& tree,
                         RepairTrace& trace) {
  auto& algorithm = ThreadWorkspace<FerberMoura>();
  algorithm.Run(graph, delta, tree, trace);
  return true;
}

}  // namespace pathkeeper
