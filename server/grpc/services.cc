#include "pathkeeper/server/grpc/services.h"

#include <memory>

#include "pathkeeper/server/calls/path_handlers.h"
#include "pathkeeper/v1/path_service.grpc.pb.h"

namespace pathkeeper {
namespace {

// On a graph of at most this many nodes and links, a plain path takes a few microseconds: less than
// handing it to a query thread.
constexpr size_t kSmallGraph = 5000;

bool IsQuick(const Catalog& catalog, const v1::ShortestPathRequest& request) {
  const v1::QueryOptions& options = request.options();
  if (request.constraints().ByteSizeLong() > 0 || options.filter().ByteSizeLong() > 0 ||
      options.metric() > v1::METRIC_COST ||
      !(options.algorithm().empty() || options.algorithm() == kAutoAlgorithm)) {
    return false;
  }
  const absl::StatusOr<std::shared_ptr<LiveGraph>> graph = catalog.Find(request.graph());
  if (!graph.ok()) return true;
  const std::shared_ptr<const Snapshot> snapshot = (*graph)->snapshot();
  const Network& network = snapshot->network;
  // A query waits for the repair of a tracked tree that it can use, and so for that of the others.
  return network.node_slots() + network.link_slots() <= kSmallGraph &&
         snapshot->tree_count * network.node_slots() <= 50 * kSmallGraph &&
         !network.costs().graph.view().has_negative_arcs();
}

class PathService final : public v1::PathService::CallbackService {
 public:
  explicit PathService(Runtime& runtime) : runtime_(runtime) {}

  grpc::ServerUnaryReactor* ShortestPath(grpc::CallbackServerContext* context,
                                         const v1::ShortestPathRequest* request,
                                         v1::ShortestPathResponse* response) override {
    if (MustWait(runtime_, *request) || !IsQuick(runtime_.catalog, *request))
      return Unary(context, "ShortestPath", request, response);
    return AnswerAtOnce(runtime_, *context, "ShortestPath",
                        [&](Call& call) { return Handle(call, *request, *response); });
  }

  grpc::ServerUnaryReactor* DisjointPaths(grpc::CallbackServerContext* context,
                                          const v1::DisjointPathsRequest* request,
                                          v1::DisjointPathsResponse* response) override {
    return Unary(context, "DisjointPaths", request, response);
  }

  grpc::ServerUnaryReactor* SplitDemand(grpc::CallbackServerContext* context,
                                        const v1::SplitDemandRequest* request,
                                        v1::SplitDemandResponse* response) override {
    return Unary(context, "SplitDemand", request, response);
  }

  grpc::ServerWriteReactor<v1::KShortestPathsResponse>* KShortestPaths(
      grpc::CallbackServerContext* context, const v1::KShortestPathsRequest* request) override {
    return Streamed<v1::KShortestPathsResponse>(context, "KShortestPaths", request);
  }

  grpc::ServerWriteReactor<v1::ShortestPathTreeResponse>* ShortestPathTree(
      grpc::CallbackServerContext* context, const v1::ShortestPathTreeRequest* request) override {
    return Streamed<v1::ShortestPathTreeResponse>(context, "ShortestPathTree", request);
  }

  grpc::ServerWriteReactor<v1::DistanceMatrixResponse>* DistanceMatrix(
      grpc::CallbackServerContext* context, const v1::DistanceMatrixRequest* request) override {
    return Streamed<v1::DistanceMatrixResponse>(context, "DistanceMatrix", request);
  }

  grpc::ServerWriteReactor<v1::ReplacementPathsResponse>* ReplacementPaths(
      grpc::CallbackServerContext* context, const v1::ReplacementPathsRequest* request) override {
    return Streamed<v1::ReplacementPathsResponse>(context, "ReplacementPaths", request);
  }

  grpc::ServerWriteReactor<v1::BackupRoutesResponse>* BackupRoutes(
      grpc::CallbackServerContext* context, const v1::BackupRoutesRequest* request) override {
    return Streamed<v1::BackupRoutesResponse>(context, "BackupRoutes", request);
  }

  grpc::ServerWriteReactor<v1::WhatIfResponse>* WhatIf(grpc::CallbackServerContext* context,
                                                       const v1::WhatIfRequest* request) override {
    return Streamed<v1::WhatIfResponse>(context, "WhatIf", request);
  }

 private:
  template <typename Request, typename Response>
  grpc::ServerUnaryReactor* Unary(grpc::CallbackServerContext* context, std::string_view method,
                                  const Request* request, Response* response) {
    return AnswerOnQueryThread(new UnaryCall(runtime_, *context, method), *request,
                               [=](Call& call) { return Handle(call, *request, *response); });
  }

  template <typename Response, typename Request>
  grpc::ServerWriteReactor<Response>* Streamed(grpc::CallbackServerContext* context,
                                               std::string_view method, const Request* request) {
    return AnswerOnQueryThread(new ReplyStream<Response>(runtime_, *context, method), *request,
                               [=](auto& stream) { return Handle(stream, *request); });
  }

  Runtime& runtime_;
};

}  // namespace

std::unique_ptr<grpc::Service> NewPathService(Runtime& runtime) {
  return std::make_unique<PathService>(runtime);
}

}  // namespace pathkeeper
