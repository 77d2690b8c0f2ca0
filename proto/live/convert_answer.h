#ifndef PATHKEEPER_PROTO_LIVE_CONVERT_ANSWER_H_
#define PATHKEEPER_PROTO_LIVE_CONVERT_ANSWER_H_

// The answers of the engine as messages, which must be empty to begin with.

#include <cstddef>

#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/matrix_query.h"
#include "pathkeeper/core/query/protection_queries.h"
#include "pathkeeper/core/query/tree_query.h"
#include "pathkeeper/v1/graph_service.pb.h"
#include "pathkeeper/v1/path_service.pb.h"
#include "pathkeeper/v1/tree_service.pb.h"

namespace pathkeeper {

void ToProto(const Report& report, v1::Header& message);
void ToProto(NamedPath path, v1::Path& message);
void ToProto(Route route, v1::Route& message);
void ToProto(RouteChange change, v1::RouteChange& message);
void ToProto(const TreeInfo& info, v1::TreeInfo& message);
void ToProto(const LiveGraph& graph, const Snapshot& snapshot, v1::GraphInfo& message);

// The cell must be reachable.
void ToProto(const Reading& reading, NodeIndex source, NodeIndex target, const MatrixCell& cell,
             v1::MatrixCell& message);

void ToProto(const Answer<DisjointResult>& answer, v1::DisjointPathsResponse& message);
void ToProto(const Answer<SplitResult>& answer, v1::SplitDemandResponse& message);

// One item of the answer.
void ToProto(const Answer<Replacements>& answer, size_t index, v1::Detour& message);
void ToProto(const Answer<std::vector<Backup>>& answer, size_t index, v1::Backup& message);

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_LIVE_CONVERT_ANSWER_H_
