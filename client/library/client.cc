#include "pathkeeper/client/library/client.h"

#include <utility>

#include "google/protobuf/empty.pb.h"
#include "google/protobuf/wrappers.pb.h"

#include "pathkeeper/client/library/seen_revisions.h"
#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/method_of.h"

namespace pathkeeper::client {
namespace {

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
                      Ask<v1::GetGraphResponse>(RequestFor<v1::GetGraphRequest>(graph), options));
  return response.info();
}

absl::StatusOr<std::vector<v1::GraphInfo>> Client::ListGraphs(const CallOptions& options) const {
  PK_ASSIGN_OR_RETURN(const auto response,
                      Ask<v1::ListGraphsResponse>(v1::ListGraphsRequest(), options));
  return std::vector<v1::GraphInfo>(response.graphs().begin(), response.graphs().end());
}

absl::StatusOr<v1::DeleteGraphResponse> Client::DeleteGraph(const std::string& graph,
                                                            const CallOptions& options) const {
  return Ask<v1::DeleteGraphResponse>(RequestFor<v1::DeleteGraphRequest>(graph), options);
}

absl::StatusOr<v1::UpdateGraphResponse> Client::UpdateGraph(const std::string& graph,
                                                            const Batch& batch,
                                                            const CallOptions& options) const {
  auto request = RequestFor<v1::UpdateGraphRequest>(graph);
  ToProto(batch, *request.mutable_batch());
  return Ask<v1::UpdateGraphResponse>(request, options);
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
  PK_RETURN_IF_ERROR(Fetch(
      RequestFor<v1::ListTreesRequest>(graph), part,
      [&] {
        trees.insert(trees.end(), part.trees().begin(), part.trees().end());
        return true;
      },
      options));
  return trees;
}

absl::Status Client::AskInto(const Message& request, Message& response,
                             const CallOptions& options) const {
  const std::string path = PathOf(*MethodOf(request));
  return transport_->FailOver(options, [&] {
    const std::unique_ptr<Call> call = transport_->Start(path, options);
    call->Write(request);
    return FinishWithResponse(*call, response);
  });
}

absl::Status Client::Fetch(const Message& request, Message& part, absl::FunctionRef<bool()> on_part,
                           const CallOptions& options) const {
  return transport_->Fetch(PathOf(*MethodOf(request)), options, request, part, on_part);
}

}  // namespace pathkeeper::client
