#ifndef PATHKEEPER_SERVER_OBSERVE_AUDITOR_H_
#define PATHKEEPER_SERVER_OBSERVE_AUDITOR_H_

#include <thread>

#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/server/observe/metrics.h"

namespace pathkeeper {

// Starts a thread that checks tracked trees against their certificates, one of each graph in turn,
// and has those that fail rebuilt. It pauses for at least `pause_seconds` between turns, and long
// enough to use no more than a hundredth of a core. Destroying the result stops it.
std::jthread StartAuditor(const Catalog& catalog, Metrics& metrics, double pause_seconds);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_OBSERVE_AUDITOR_H_
