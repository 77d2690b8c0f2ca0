#ifndef PATHKEEPER_CORE_DYNAMIC_FERBER_MOURA_H_
#define PATHKEEPER_CORE_DYNAMIC_FERBER_MOURA_H_

#include "pathkeeper/core/dynamic/repair_trace.h"

namespace pathkeeper {

// The RepairFunction of Ferber and Moura ("Um Algoritmo Dinâmico para Árvore de Caminhos Mínimos",
// section 4 and its tables 1 and 2), which handles rises and falls in one pass.
//
// It is Dijkstra's algorithm that follows the old tree and skips most other arcs. Each node's state
// says how its path has changed, and a node whose distance cannot have fallen relaxes only the arcs
// that were *scheduled*: those that got lighter, and those into a subtree below a tree arc that got
// heavier. Every node is visited, however small the change: O(arcs + nodes log nodes).
//
// Beyond the text, arcs may come and go and nodes may become unreachable. Its list of the nodes in
// their former order (section 4.5) is not kept, as each tree would need its own, so
// unchanged nodes go through the heap too.
bool RepairByFerberMoura(const GraphView& graph, const GraphDelta& delta, const TreeArrays& tree,
                         RepairTrace& trace);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_FERBER_MOURA_H_
