#ifndef PATHKEEPER_SERVER_CALLS_UPLOAD_H_
#define PATHKEEPER_SERVER_CALLS_UPLOAD_H_

#include "pathkeeper/server/calls/handlers.h"
#include "pathkeeper/v1/graph_service.pb.h"

namespace pathkeeper {

// The two ways in for a new graph.

void HandleCreateGraph(Call& call, const v1::CreateGraphRequest& request,
                       PendingReply<v1::CreateGraphResponse> reply);

// The row of UploadGraph.
Method UploadRow();

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_UPLOAD_H_
