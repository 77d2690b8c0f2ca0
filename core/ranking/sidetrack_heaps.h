#ifndef PATHKEEPER_CORE_RANKING_SIDETRACK_HEAPS_H_
#define PATHKEEPER_CORE_RANKING_SIDETRACK_HEAPS_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "pathkeeper/core/ranking/sidetracks.h"

namespace pathkeeper {

// For each junction, a heap of the first sidetracks of all junctions on its path to the target
// (Eppstein, "Finding the k shortest paths"). They are persistent leftist heaps: each shares all
// but a logarithmic number of cells with that of the next junction, and is built when first asked
// for.
class SidetrackHeaps {
 public:
  using CellId = uint32_t;
  static constexpr CellId kEmpty = 0;  // Its loss is kInfinity.

  struct Cell {
    Weight loss = kInfinity;
    SidetrackId sidetrack = kNoSidetrack;
    CellId left = kEmpty;
    CellId right = kEmpty;
    uint32_t rank = 0;
  };

  // The heaps for simple paths leave out the target, and the junction itself. In return they know
  // how each of their junctions is entered, and pass over a first sidetrack that turns straight
  // back: on two-way links, that is half of all that would come up.
  enum class Use { kWalks, kSimplePaths };

  SidetrackHeaps(const Listing& listing, Sidetracks& sidetracks, Use use);

  CellId Of(JunctionId junction) {
    return junction < roots_.size() && roots_[junction] != kUnbuilt ? roots_[junction]
                                                                    : Build(junction);
  }

  // The reference lasts until the next call of Of.
  const Cell& operator[](CellId cell) const { return cells_[cell]; }

  size_t MemoryUsage() const { return BytesOf(cells_); }

 private:
  static constexpr CellId kUnbuilt = std::numeric_limits<CellId>::max();

  CellId Build(JunctionId junction);
  SidetrackId AddedBy(JunctionId junction);
  CellId Insert(CellId heap, Weight loss, SidetrackId sidetrack);

  Sidetracks& sidetracks_;
  const Use use_;
  std::vector<CellId> roots_;  // By junction.
  std::vector<Cell> cells_;
  std::vector<JunctionId> unbuilt_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_SIDETRACK_HEAPS_H_
