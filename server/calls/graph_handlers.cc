#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/allocator.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/server/calls/reply_stream.h"
#include "pathkeeper/server/calls/update_stream.h"
#include "pathkeeper/server/grpc/services.h"
#include "pathkeeper/v1/graph_service.grpc.pb.h"

namespace pathkeeper {
namespace {

// A graph on its way in, from one CreateGraphRequest or many UploadGraphRequests.
class Arrival {
 public:
  template <typename Request>
  absl::Status Add(Call& call, const Request& request) {
    PK_RETURN_IF_ERROR(call.Write(builder_ ? name_ : request.graph()));
    if (!builder_) {
      // Another server may just have deleted a graph, so then only the store can refuse a name.
      if (call.runtime().store.replica() == nullptr) {
        PK_RETURN_IF_ERROR(call.runtime().catalog.CheckRoom(request.graph(), request.replace()));
      }
      name_ = request.graph();
      replace_ = request.replace();
      builder_.emplace(call.runtime().options.limits, request.create_missing_nodes());
    }
    // The builder counts items, which says little if their text is long.
    PK_RETURN_IF_ERROR(call.runtime().options.limits.AdmitMemory(2 * request.ByteSizeLong()));
    for (const v1::Node& node : request.nodes())
      PK_RETURN_IF_ERROR(builder_->AddNode(FromProto(node)));
    for (const v1::Link& link : request.links())
      PK_RETURN_IF_ERROR(builder_->AddLink(FromProto(link)));
    return absl::OkStatus();
  }

  // Stores the graph, and ends the call.
  template <typename Reactor, typename Response>
  void Store(Reactor* call, Response* response) {
    absl::StatusOr<Network> network = builder_->Finish();
    if (!network.ok()) return call->End(network.status());
    if (call->cancelled()) return call->End(absl::CancelledError());
    call->runtime().store.Create(
        name_, *std::move(network), replace_,
        [=, notices = builder_->Notices()](absl::StatusOr<std::shared_ptr<LiveGraph>> graph) {
          if (graph.ok()) {
            const std::shared_ptr<const Snapshot> created = (*graph)->snapshot();
            ToProto(Report{.stamp = created->stamp, .notices = notices},
                    *response->mutable_header());
            ToProto(**graph, *created, *response->mutable_info());
          }
          call->End(graph.status());
        });
  }

  // Gives the memory of an unfinished graph back to the system.
  void Discard() {
    if (!builder_) return;
    builder_.reset();
    ReleaseFreeMemory();
  }

 private:
  std::string name_;
  bool replace_ = false;
  std::optional<NetworkBuilder> builder_;
};

class Upload final : public grpc::ServerReadReactor<v1::UploadGraphRequest>, public Call {
 public:
  Upload(Runtime& runtime, grpc::CallbackServerContext& context, v1::UploadGraphResponse* response)
      : Call(runtime, context, "UploadGraph"), response_(response) {
    const absl::Status status = AdmitStream();
    status.ok() ? ReadNext() : End(status);
  }

  void End(const absl::Status& status) { Finish(Conclude(status)); }

 private:
  void ReadNext() {
    request_ = {};
    stall_timer_.Start(runtime().options.max_stall_seconds, [this] { Abandon(Stalled()); });
    StartRead(&request_);
  }

  void OnReadDone(bool ok) override {
    if (!stall_timer_.Stop()) return;
    if (!ok) {
      return Abandon(absl::InvalidArgumentError(
          "the upload ended before a message with 'last' set, or had one that cannot be decoded, "
          "so it was discarded"));
    }
    runtime().uploads.Post([this] {
      const std::shared_ptr<Arrival> arrival = arrival_;  // The call may end inside Store.
      if (const absl::Status status = arrival->Add(*this, request_); !status.ok())
        return Abandon(status);
      request_.last() ? arrival->Store(this, response_) : ReadNext();
    });
  }

  void Abandon(const absl::Status& status) {
    runtime().uploads.Post([this, status] {
      arrival_->Discard();
      End(status);
    });
  }

  void OnCancel() override { Cancel(); }
  void OnDone() override { delete this; }

  v1::UploadGraphRequest request_;
  v1::UploadGraphResponse* const response_;
  const std::shared_ptr<Arrival> arrival_ = std::make_shared<Arrival>();
  StallTimer stall_timer_;
};

// The indices in use, by their ids: shorter ones first, so that numbers come in their order.
std::vector<uint32_t> ById(const NameIndex& ids, uint32_t slots) {
  std::vector<std::pair<std::string, uint32_t>> items;
  items.reserve(ids.count());
  for (uint32_t index = 0; index < slots; ++index) {
    if (ids.Has(index)) items.emplace_back(ids.Name(index), index);
  }
  std::sort(items.begin(), items.end(), [](const auto& a, const auto& b) {
    return a.first.size() != b.first.size() ? a.first.size() < b.first.size() : a.first < b.first;
  });
  std::vector<uint32_t> order(items.size());
  std::transform(items.begin(), items.end(), order.begin(), [](auto& item) { return item.second; });
  return order;
}

// Where an item is kept depends on the server's history, so servers that share a graph sort it.
absl::Status DownloadById(ReplyStream<v1::DownloadGraphResponse>& stream,
                          const std::shared_ptr<const Snapshot>& snapshot) {
  constexpr size_t kBytesToSortAnItem = 64;
  const Network& network = snapshot->network;
  const size_t count = network.node_count() + network.link_count();
  PK_RETURN_IF_ERROR(stream.runtime().options.limits.AdmitMemory(count * kBytesToSortAnItem));
  PK_RETURN_IF_ERROR(stream.Hold(count * sizeof(uint32_t)));
  stream.SendItems({snapshot->stamp}, count,
                   [snapshot, nodes = ById(network.node_ids(), network.node_slots()),
                    links = ById(network.link_ids(), network.link_slots())](size_t i, auto& page) {
                     const Network& all = snapshot->network;
                     return i < nodes.size()
                                ? AddItem(page.add_nodes(), all.node(nodes[i]))
                                : AddItem(page.add_links(), all.link(links[i - nodes.size()]));
                   });
  return absl::OkStatus();
}

absl::Status Download(ReplyStream<v1::DownloadGraphResponse>& stream, const std::string& name) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, stream.Read(name));
  const std::shared_ptr<const Snapshot> snapshot = graph->snapshot();
  if (stream.runtime().store.replica() != nullptr) return DownloadById(stream, snapshot);
  const size_t nodes = snapshot->network.node_slots();
  stream.SendItems({snapshot->stamp}, nodes + snapshot->network.link_slots(),
                   [snapshot, nodes](size_t i, v1::DownloadGraphResponse& page) -> size_t {
                     const Network& network = snapshot->network;
                     const auto index = static_cast<uint32_t>(i < nodes ? i : i - nodes);
                     if (!(i < nodes ? network.node_ids() : network.link_ids()).Has(index))
                       return 0;
                     return i < nodes ? AddItem(page.add_nodes(), network.node(index))
                                      : AddItem(page.add_links(), network.link(index));
                   });
  return absl::OkStatus();
}

// The generated CallbackService, except that StreamUpdates decodes its own messages.
using Api = v1::GraphService;
using GraphServiceBase = Api::WithCallbackMethod_CreateGraph<
    Api::WithCallbackMethod_UploadGraph<Api::WithCallbackMethod_GetGraph<
        Api::WithCallbackMethod_ListGraphs<Api::WithCallbackMethod_DownloadGraph<
            Api::WithCallbackMethod_DeleteGraph<Api::WithCallbackMethod_UpdateGraph<
                Api::WithRawCallbackMethod_StreamUpdates<Api::Service>>>>>>>>;

class GraphService final : public GraphServiceBase {
 public:
  explicit GraphService(Runtime& runtime) : runtime_(runtime) {}

  grpc::ServerUnaryReactor* CreateGraph(grpc::CallbackServerContext* context,
                                        const v1::CreateGraphRequest* request,
                                        v1::CreateGraphResponse* response) override {
    auto* call = new UnaryCall(runtime_, *context, "CreateGraph");
    if (const absl::Status status = call->AdmitWrite(request->graph(), request->ByteSizeLong());
        !status.ok()) {
      call->End(status);
      return call;
    }
    runtime_.uploads.Post([=] {
      Arrival arrival;
      const absl::Status status = arrival.Add(*call, *request);
      status.ok() ? arrival.Store(call, response) : call->End(status);
    });
    return call;
  }

  grpc::ServerReadReactor<v1::UploadGraphRequest>* UploadGraph(
      grpc::CallbackServerContext* context, v1::UploadGraphResponse* response) override {
    return new Upload(runtime_, *context, response);
  }

  grpc::ServerUnaryReactor* GetGraph(grpc::CallbackServerContext* context,
                                     const v1::GetGraphRequest* request,
                                     v1::GetGraphResponse* response) override {
    const auto answer = [=](Call& call) -> absl::Status {
      PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, call.Read(request->graph()));
      const std::shared_ptr<const Snapshot> snapshot = graph->snapshot();
      ToProto(Report{snapshot->stamp}, *response->mutable_header());
      ToProto(*graph, *snapshot, *response->mutable_info());
      return absl::OkStatus();
    };
    if (!MustWait(runtime_, *request)) return AnswerAtOnce(runtime_, *context, "GetGraph", answer);
    return AnswerOnQueryThread(new UnaryCall(runtime_, *context, "GetGraph"), *request, answer);
  }

  grpc::ServerUnaryReactor* ListGraphs(grpc::CallbackServerContext* context,
                                       const v1::ListGraphsRequest* /*request*/,
                                       v1::ListGraphsResponse* response) override {
    return AnswerAtOnce(runtime_, *context, "ListGraphs", [&](Call& call) {
      PK_RETURN_IF_ERROR(runtime_.CheckRestored());
      for (const std::shared_ptr<LiveGraph>& graph : runtime_.catalog.List()) {
        if (!call.MayRead(graph->identity().name)) continue;
        ToProto(*graph, *graph->snapshot(), *response->add_graphs());
      }
      return absl::OkStatus();
    });
  }

  grpc::ServerWriteReactor<v1::DownloadGraphResponse>* DownloadGraph(
      grpc::CallbackServerContext* context, const v1::DownloadGraphRequest* request) override {
    return AnswerOnQueryThread(
        new ReplyStream<v1::DownloadGraphResponse>(runtime_, *context, "DownloadGraph"), *request,
        [request](auto& stream) { return Download(stream, request->graph()); });
  }

  grpc::ServerUnaryReactor* DeleteGraph(grpc::CallbackServerContext* context,
                                        const v1::DeleteGraphRequest* request,
                                        v1::DeleteGraphResponse* response) override {
    auto* call = new UnaryCall(runtime_, *context, "DeleteGraph");
    const auto done = [=](absl::StatusOr<Stamp> last) {
      if (last.ok()) ToProto(Report{*last}, *response->mutable_header());
      call->End(last.status());
    };
    const absl::Status status = call->AdmitWrite(request->graph(), 0);
    status.ok() ? runtime_.store.Delete(request->graph(), done) : call->End(status);
    return call;
  }

  grpc::ServerUnaryReactor* UpdateGraph(grpc::CallbackServerContext* context,
                                        const v1::UpdateGraphRequest* request,
                                        v1::UpdateGraphResponse* response) override {
    auto* call = new UnaryCall(runtime_, *context, "UpdateGraph");
    const auto done = [=](BatchResult result) {
      ToProto(result.report, *response->mutable_header());
      for (std::string& id : result.generated_link_ids)
        response->add_generated_link_ids(std::move(id));
      call->End(result.status);
    };
    const absl::Status status =
        call->AdmitWrite(request->graph(), request->ByteSizeLong(),
                         static_cast<size_t>(request->batch().changes_size()));
    absl::StatusOr<Batch> batch = status.ok() ? FromProto(request->batch()) : status;
    batch.ok() ? runtime_.store.Update(request->graph(), *std::move(batch), done)
               : call->End(batch.status());
    return call;
  }

  EncodedStream* StreamUpdates(grpc::CallbackServerContext* context) override {
    return NewUpdateStream(runtime_, *context);
  }

 private:
  Runtime& runtime_;
};

}  // namespace

std::unique_ptr<grpc::Service> NewGraphService(Runtime& runtime) {
  return std::make_unique<GraphService>(runtime);
}

}  // namespace pathkeeper
