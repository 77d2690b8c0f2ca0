#ifndef PATHKEEPER_PROTO_LIVE_CONVERT_REQUEST_H_
#define PATHKEEPER_PROTO_LIVE_CONVERT_REQUEST_H_

// Requests as the engine's queries. INVALID_ARGUMENT for an enum value that is unknown here.

#include "absl/status/statusor.h"

#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/matrix_query.h"
#include "pathkeeper/core/query/path_query.h"
#include "pathkeeper/core/query/protection_queries.h"
#include "pathkeeper/core/query/tree_query.h"
#include "pathkeeper/v1/path_service.pb.h"
#include "pathkeeper/v1/tree_service.pb.h"

namespace pathkeeper {

absl::StatusOr<PathQuery> FromProto(const v1::ShortestPathRequest& request);
absl::StatusOr<PathQuery> FromProto(const v1::KShortestPathsRequest& request);
absl::StatusOr<PathQuery> FromProto(const v1::WatchPathsRequest& request);
absl::StatusOr<TreeQuery> FromProto(const v1::ShortestPathTreeRequest& request);
absl::StatusOr<TreeQuery> FromProto(const v1::WhatIfRequest& request);
absl::StatusOr<NamedMatrixQuery> FromProto(const v1::DistanceMatrixRequest& request);
absl::StatusOr<DisjointQuery> FromProto(const v1::DisjointPathsRequest& request);
absl::StatusOr<PairQuery> FromProto(const v1::ReplacementPathsRequest& request);
absl::StatusOr<SplitQuery> FromProto(const v1::SplitDemandRequest& request);
absl::StatusOr<BackupQuery> FromProto(const v1::BackupRoutesRequest& request);
absl::StatusOr<TreeSpec> FromProto(const v1::TrackTreeRequest& request);
absl::StatusOr<TreeSpec> FromProto(const v1::UntrackTreeRequest& request);
absl::StatusOr<TreeSpec> FromProto(const v1::WatchTreeRequest& request);

void ToProto(const QueryOptions& options, v1::QueryOptions& message);

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_LIVE_CONVERT_REQUEST_H_
