#include "pathkeeper/client/library/client.h"

#include <utility>

#include "google/protobuf/empty.pb.h"
#include "google/protobuf/wrappers.pb.h"

#include "pathkeeper/client/library/seen_revisions.h"
#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/proto/convert_model.h"

namespace pathkeeper::client {
namespace {

template <typename Response>
absl::StatusOr<Response> Ask(Transport& transport, std::string_view method, const Message& request,
                             const CallOptions& options) {
  Response response;
  PK_RETURN_IF_ERROR(transport.FailOver(options, [&] {
    const std::unique_ptr<Call> call = transport.Start(method, options);
    call->Write(request);
    return FinishWithResponse(*call, response);
  }));
  return response;
}

template <typename Response>
absl::Status AskInParts(Transport& transport, std::string_view method, const Message& request,
                        Receiver<Response> on_part, const CallOptions& options) {
  Response part;
  return transport.Fetch(method, options, request, part, [&] { return on_part(part); });
}

template <typename Request>
Request RequestFor(const std::string& graph) {
  Request request;
  request.set_graph(graph);
  return request;
}

}  // namespace

Client::Client(const ConnectionOptions& options)
    : transport_(WithMinRevisions(MakeGrpcTransport(options), options.read_own_writes)) {}

Client::Client(std::shared_ptr<Transport> transport)
    : transport_(WithMinRevisions(std::move(transport), /*remember=*/true)) {}

absl::Status Client::CheckHealth(const CallOptions& options) const {
  // These well-known types are encoded like the health service's messages. Generating those would
  // clash with a program that has its own copy of them.
  constexpr int kServing = 1;
  return transport_->FailOver(options, [&] {
    const std::unique_ptr<Call> call = transport_->Start("/grpc.health.v1.Health/Check", options);
    call->Write(google::protobuf::Empty());
    google::protobuf::Int32Value health;
    PK_RETURN_IF_ERROR(FinishWithResponse(*call, health));
    if (health.value() == kServing) return absl::OkStatus();
    call->ShunServer();
    return absl::UnavailableError("the server is not serving: it is starting or stopping");
  });
}

absl::StatusOr<v1::GraphInfo> Client::GetGraph(const std::string& graph,
                                               const CallOptions& options) const {
  PK_ASSIGN_OR_RETURN(const auto response,
                      Ask<v1::GetGraphResponse>(*transport_, "/pathkeeper.v1.GraphService/GetGraph",
                                                RequestFor<v1::GetGraphRequest>(graph), options));
  return response.info();
}

absl::StatusOr<std::vector<v1::GraphInfo>> Client::ListGraphs(const CallOptions& options) const {
  PK_ASSIGN_OR_RETURN(
      const auto response,
      Ask<v1::ListGraphsResponse>(*transport_, "/pathkeeper.v1.GraphService/ListGraphs",
                                  v1::ListGraphsRequest(), options));
  return std::vector<v1::GraphInfo>(response.graphs().begin(), response.graphs().end());
}

absl::StatusOr<v1::DeleteGraphResponse> Client::DeleteGraph(const std::string& graph,
                                                            const CallOptions& options) const {
  return Ask<v1::DeleteGraphResponse>(*transport_, "/pathkeeper.v1.GraphService/DeleteGraph",
                                      RequestFor<v1::DeleteGraphRequest>(graph), options);
}

absl::StatusOr<v1::UpdateGraphResponse> Client::UpdateGraph(const std::string& graph,
                                                            const Batch& batch,
                                                            const CallOptions& options) const {
  auto request = RequestFor<v1::UpdateGraphRequest>(graph);
  ToProto(batch, *request.mutable_batch());
  return Ask<v1::UpdateGraphResponse>(*transport_, "/pathkeeper.v1.GraphService/UpdateGraph",
                                      request, options);
}

std::unique_ptr<UpdateStream> Client::StreamUpdates(const std::string& graph,
                                                    UpdateCallbacks callbacks,
                                                    const CallOptions& options) const {
  if (transport_->server_count() > 1) {
    // A stream cannot move, so this finds it a server that is up and can reach etcd.
    CallOptions probe = options;
    probe.min_revision = 0;
    probe.latest = true;
    GetGraph(graph, probe).IgnoreError();
  }
  return std::make_unique<UpdateStream>(
      transport_->Start("/pathkeeper.v1.GraphService/StreamUpdates", options), graph,
      std::move(callbacks));
}

absl::StatusOr<std::vector<v1::TreeInfo>> Client::ListTrees(const std::string& graph,
                                                            const CallOptions& options) const {
  std::vector<v1::TreeInfo> trees;
  v1::ListTreesResponse part;
  PK_RETURN_IF_ERROR(transport_->Fetch("/pathkeeper.v1.TreeService/ListTrees", options,
                                       RequestFor<v1::ListTreesRequest>(graph), part, [&] {
                                         trees.insert(trees.end(), part.trees().begin(),
                                                      part.trees().end());
                                         return true;
                                       }));
  return trees;
}

absl::StatusOr<v1::CreateGraphResponse> Client::CreateGraph(const v1::CreateGraphRequest& request,
                                                            const CallOptions& options) const {
  return Ask<v1::CreateGraphResponse>(*transport_, "/pathkeeper.v1.GraphService/CreateGraph",
                                      request, options);
}

absl::StatusOr<v1::ShortestPathResponse> Client::ShortestPath(
    const v1::ShortestPathRequest& request, const CallOptions& options) const {
  return Ask<v1::ShortestPathResponse>(*transport_, "/pathkeeper.v1.PathService/ShortestPath",
                                       request, options);
}

absl::Status Client::KShortestPaths(const v1::KShortestPathsRequest& request,
                                    Receiver<v1::KShortestPathsResponse> on_part,
                                    const CallOptions& options) const {
  return AskInParts(*transport_, "/pathkeeper.v1.PathService/KShortestPaths", request, on_part,
                    options);
}

absl::Status Client::ShortestPathTree(const v1::ShortestPathTreeRequest& request,
                                      Receiver<v1::ShortestPathTreeResponse> on_part,
                                      const CallOptions& options) const {
  return AskInParts(*transport_, "/pathkeeper.v1.PathService/ShortestPathTree", request, on_part,
                    options);
}

absl::Status Client::DistanceMatrix(const v1::DistanceMatrixRequest& request,
                                    Receiver<v1::DistanceMatrixResponse> on_part,
                                    const CallOptions& options) const {
  return AskInParts(*transport_, "/pathkeeper.v1.PathService/DistanceMatrix", request, on_part,
                    options);
}

absl::StatusOr<v1::DisjointPathsResponse> Client::DisjointPaths(
    const v1::DisjointPathsRequest& request, const CallOptions& options) const {
  return Ask<v1::DisjointPathsResponse>(*transport_, "/pathkeeper.v1.PathService/DisjointPaths",
                                        request, options);
}

absl::Status Client::ReplacementPaths(const v1::ReplacementPathsRequest& request,
                                      Receiver<v1::ReplacementPathsResponse> on_part,
                                      const CallOptions& options) const {
  return AskInParts(*transport_, "/pathkeeper.v1.PathService/ReplacementPaths", request, on_part,
                    options);
}

absl::StatusOr<v1::SplitDemandResponse> Client::SplitDemand(const v1::SplitDemandRequest& request,
                                                            const CallOptions& options) const {
  return Ask<v1::SplitDemandResponse>(*transport_, "/pathkeeper.v1.PathService/SplitDemand",
                                      request, options);
}

absl::Status Client::BackupRoutes(const v1::BackupRoutesRequest& request,
                                  Receiver<v1::BackupRoutesResponse> on_part,
                                  const CallOptions& options) const {
  return AskInParts(*transport_, "/pathkeeper.v1.PathService/BackupRoutes", request, on_part,
                    options);
}

absl::Status Client::WhatIf(const v1::WhatIfRequest& request, Receiver<v1::WhatIfResponse> on_part,
                            const CallOptions& options) const {
  return AskInParts(*transport_, "/pathkeeper.v1.PathService/WhatIf", request, on_part, options);
}

absl::StatusOr<v1::TrackTreeResponse> Client::TrackTree(const v1::TrackTreeRequest& request,
                                                        const CallOptions& options) const {
  return Ask<v1::TrackTreeResponse>(*transport_, "/pathkeeper.v1.TreeService/TrackTree", request,
                                    options);
}

absl::StatusOr<v1::UntrackTreeResponse> Client::UntrackTree(const v1::UntrackTreeRequest& request,
                                                            const CallOptions& options) const {
  return Ask<v1::UntrackTreeResponse>(*transport_, "/pathkeeper.v1.TreeService/UntrackTree",
                                      request, options);
}

}  // namespace pathkeeper::client
