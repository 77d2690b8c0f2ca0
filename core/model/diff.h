#ifndef PATHKEEPER_CORE_MODEL_DIFF_H_
#define PATHKEEPER_CORE_MODEL_DIFF_H_

#include "pathkeeper/core/model/graph_data.h"
#include "pathkeeper/core/model/model.h"

namespace pathkeeper {

// The batch that turns `current`, a server's graph, into `wanted`. It has no changes if they are
// the same, with costs and delays rounded to six places. The caller sets its expected revision.
//
// A link of `wanted` that has an id is the link with that id. One that has none takes over a link
// with the same ends and direction, an identical one if there is one, so the order of a file's
// lines does not matter. If none is left, it is put with an id that neither graph uses.
//
// O(n + m log m) for n nodes and m links.
Batch DiffGraphs(const GraphData& current, const GraphData& wanted);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_MODEL_DIFF_H_
