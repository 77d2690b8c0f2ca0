#ifndef PATHKEEPER_SERVER_CALLS_PATH_HANDLERS_H_
#define PATHKEEPER_SERVER_CALLS_PATH_HANDLERS_H_

// What each call of PathService does, on whichever thread it is given.

#include "pathkeeper/server/calls/reply_stream.h"
#include "pathkeeper/v1/path_service.pb.h"

namespace pathkeeper {

absl::Status Handle(Call& call, const v1::ShortestPathRequest& request,
                    v1::ShortestPathResponse& response);
absl::Status Handle(Call& call, const v1::DisjointPathsRequest& request,
                    v1::DisjointPathsResponse& response);
absl::Status Handle(Call& call, const v1::SplitDemandRequest& request,
                    v1::SplitDemandResponse& response);

absl::Status Handle(ReplyStream<v1::KShortestPathsResponse>& stream,
                    const v1::KShortestPathsRequest& request);
absl::Status Handle(ReplyStream<v1::ShortestPathTreeResponse>& stream,
                    const v1::ShortestPathTreeRequest& request);
absl::Status Handle(ReplyStream<v1::DistanceMatrixResponse>& stream,
                    const v1::DistanceMatrixRequest& request);
absl::Status Handle(ReplyStream<v1::ReplacementPathsResponse>& stream,
                    const v1::ReplacementPathsRequest& request);
absl::Status Handle(ReplyStream<v1::BackupRoutesResponse>& stream,
                    const v1::BackupRoutesRequest& request);
absl::Status Handle(ReplyStream<v1::WhatIfResponse>& stream, const v1::WhatIfRequest& request);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_PATH_HANDLERS_H_
