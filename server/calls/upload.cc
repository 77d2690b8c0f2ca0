#include "pathkeeper/server/calls/upload.h"

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "pathkeeper/core/base/allocator.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/server/calls/request.h"

namespace pathkeeper {
namespace {

// The memory of a graph that is being built, which also stops the building at a cancellation.
class UploadMemory final : public MemorySource {
 public:
  explicit UploadMemory(const Call& call) : call_(call) {}

  absl::Status Take(size_t bytes) override {
    return call_.cancelled() ? absl::CancelledError()
                             : call_.runtime().options.limits.AdmitMemory(bytes);
  }

 private:
  const Call& call_;
};

// A graph on its way in, from one CreateGraphRequest or many UploadGraphRequests. After an error it
// is of no further use.
class Arrival {
 public:
  explicit Arrival(Call& call) : call_(call), runtime_(call.runtime()), memory_(call) {}

  template <typename Part>
  absl::Status Add(const Part& part) {
    PK_RETURN_IF_ERROR(call_.CheckWrite(builder_ ? name_ : part.graph()));
    if (!builder_) {
      // Another server may just have deleted a graph, so then only the store can refuse a name.
      if (runtime_.store.replica() == nullptr) {
        PK_RETURN_IF_ERROR(runtime_.catalog.CheckRoom(part.graph(), part.replace()));
      }
      name_ = part.graph();
      replace_ = part.replace();
      builder_.emplace(runtime_.options.limits, part.create_missing_nodes());
    }
    return WithinMemory(&memory_, [&] {
      // Labels, tags and the like are not in LargeVectors, and take about twice their encoding.
      for (const v1::Node& node : part.nodes()) {
        CountMemory(2 * node.ByteSizeLong());
        PK_RETURN_IF_ERROR(builder_->AddNode(FromProto(node)));
      }
      for (const v1::Link& link : part.links()) {
        CountMemory(2 * link.ByteSizeLong());
        PK_RETURN_IF_ERROR(builder_->AddLink(FromProto(link)));
      }
      return absl::OkStatus();
    });
  }

  // Stores the graph, and ends the call.
  template <typename Response>
  void Store(PendingReply<Response> reply) {
    Network network;
    const absl::Status status = WithinMemory(&memory_, [&]() -> absl::Status {
      PK_ASSIGN_OR_RETURN(network, builder_->Finish());
      return call_.cancelled() ? absl::CancelledError() : absl::OkStatus();
    });
    const std::vector<std::string> notices = builder_->Notices();
    Discard();
    if (!status.ok()) return reply.End(status);
    runtime_.store.Create(name_, std::move(network), replace_,
                          [reply, notices](absl::StatusOr<std::shared_ptr<LiveGraph>> graph) {
                            if (graph.ok()) {
                              const std::shared_ptr<const Snapshot> created = (*graph)->snapshot();
                              ToProto(Report{.stamp = created->stamp, .notices = notices},
                                      *reply->mutable_header());
                              ToProto(**graph, *created, *reply->mutable_info());
                            }
                            reply.End(graph.status());
                          });
  }

  // Gives what the builder holds back to the system.
  void Discard() {
    if (!builder_) return;
    builder_.reset();
    ReleaseFreeMemory();
  }

 private:
  Call& call_;
  Runtime& runtime_;
  UploadMemory memory_;
  std::string name_;
  bool replace_ = false;
  std::optional<NetworkBuilder> builder_;
};

class Upload final : public Call {
 public:
  using Call::Call;

 private:
  void OnStart() override {
    const absl::Status status = AdmitWriteStream();
    status.ok() ? ReadNext() : Finish(status);
  }

  void ReadNext() {
    stall_alarm_ = runtime().alarms.Set(runtime().options.max_stall_seconds,
                                        KeepingAlive([this] { Abandon(Stalled()); }));
    exchange().Read();
  }

  void OnRequest(absl::Cord encoded) override {
    if (!runtime().alarms.Cancel(stall_alarm_)) return;
    if (lane_.empty()) lane_ = PeekGraphName(encoded);
    runtime().uploads.Post(
        lane_, KeepingAlive([this, encoded = std::move(encoded)]() mutable {
          const absl::StatusOr<bool> last = Add(std::move(encoded));
          if (!last.ok()) return Abandon(last.status());
          if (!*last) return ReadNext();
          arrival_.Store<v1::UploadGraphResponse>(
              {response_, [this, alive = shared_from_this()](absl::Status status) {
                 Finish(std::move(status), &response_);
               }});
        }));
  }

  void OnRequestsEnded() override {
    if (!runtime().alarms.Cancel(stall_alarm_)) return;
    Abandon(absl::InvalidArgumentError(
        "the upload ended before a message with 'last' set, so it was discarded"));
  }

  // Returns whether it was the last part.
  absl::StatusOr<bool> Add(absl::Cord encoded) {
    Request request;
    PK_RETURN_IF_ERROR(
        request.Decode(std::move(encoded), *method().request, runtime().queued_writes));
    const auto& part = static_cast<const v1::UploadGraphRequest&>(request.message());
    PK_RETURN_IF_ERROR(arrival_.Add(part));
    return part.last();
  }

  void Abandon(const absl::Status& status) {
    runtime().uploads.Post(lane_, KeepingAlive([this, status] {
                             arrival_.Discard();
                             Finish(status);
                           }));
  }

  Arrival arrival_{*this};
  std::string lane_;
  Alarms::Id stall_alarm_;
  v1::UploadGraphResponse response_;
};

}  // namespace

void HandleCreateGraph(Call& call, const v1::CreateGraphRequest& request,
                       PendingReply<v1::CreateGraphResponse> reply) {
  call.runtime().uploads.Post(request.graph(), [&call, &request, reply] {
    Arrival arrival(call);
    const absl::Status status = arrival.Add(request);
    if (status.ok()) return arrival.Store(reply);
    arrival.Discard();
    reply.End(status);
  });
}

Method UploadRow() { return CustomRow<Upload, v1::UploadGraphRequest, v1::UploadGraphResponse>(); }

}  // namespace pathkeeper
