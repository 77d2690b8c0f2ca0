#ifndef PATHKEEPER_CORE_RANKING_DREYFUS_H_
#define PATHKEEPER_CORE_RANKING_DREYFUS_H_

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists walks by Dreyfus's algorithm ("O Problema do Caminho Mais Curto com um só Objectivo",
// section 4.1).
//
// Round h finds the h-th walk to every node: over each incoming arc, it extends the first walk to
// the arc's tail that has not yet been extended over it. O(k * arcs) time and O(k * nodes) memory.
void ListByDreyfus(Listing& listing);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_DREYFUS_H_
