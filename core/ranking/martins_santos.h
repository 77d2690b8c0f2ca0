#ifndef PATHKEEPER_CORE_RANKING_MARTINS_SANTOS_H_
#define PATHKEEPER_CORE_RANKING_MARTINS_SANTOS_H_

#include "pathkeeper/core/ranking/listing.h"

namespace pathkeeper {

// Lists walks by the algorithm of Martins and Santos ("O Problema do Caminho Mais Curto com um só
// Objectivo", section 4.2).
//
// It deletes each listed walk from the network by giving the walk's nodes *alternates*: copies that
// every walk but that one reaches. An alternate takes over the incoming arcs of its original, so
// only nodes are added. O(k * arcs) time and O(k * nodes + arcs) memory at worst.
void ListByMartinsSantos(Listing& listing);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_MARTINS_SANTOS_H_
