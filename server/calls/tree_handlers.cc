#include <memory>
#include <utility>

#include "pathkeeper/core/live/watch/path_watch.h"
#include "pathkeeper/core/live/watch/tree_watch.h"
#include "pathkeeper/proto/live/convert_request.h"
#include "pathkeeper/server/calls/watch_stream.h"
#include "pathkeeper/server/grpc/services.h"
#include "pathkeeper/v1/tree_service.grpc.pb.h"

namespace pathkeeper {
namespace {

template <typename Watch, typename Request>
absl::StatusOr<std::unique_ptr<Watch>> StartWatch(Call& call, const Request& request, Waker wake) {
  PK_ASSIGN_OR_RETURN(std::shared_ptr<LiveGraph> graph, call.Read(request.graph()));
  PK_ASSIGN_OR_RETURN(auto subject, FromProto(request));
  return Watch::Start(std::move(graph), std::move(subject), std::move(wake));
}

class TreeStream final : public WatchStream<v1::WatchTreeResponse, TreeWatch> {
 public:
  TreeStream(Runtime& runtime, grpc::CallbackServerContext& context,
             const v1::WatchTreeRequest& request)
      : WatchStream(runtime, context, "WatchTree", runtime.streams, request.heartbeat_seconds()),
        request_(request) {}

 private:
  absl::StatusOr<std::unique_ptr<TreeWatch>> Subscribe(Waker wake) override {
    return StartWatch<TreeWatch>(*this, request_, std::move(wake));
  }

  absl::Status Poll(TreeWatch& watch, Budget& budget) override {
    PK_ASSIGN_OR_RETURN(TreeNews polled, watch.Poll(budget));
    PK_RETURN_IF_ERROR(AdmitNews(polled.removed.size() + polled.routes.size()));
    const auto news = std::make_shared<const TreeNews>(std::move(polled));
    Tell(news->report, news->fault, !news->empty(), news->removed.size() + news->routes.size(),
         [news](size_t i, v1::WatchTreeResponse& page) {
           const size_t removals = news->removed.size();
           if (i >= removals) return AddItem(page.add_routes(), news->routes[i - removals]);
           page.add_removed(news->removed[i]);
           return news->removed[i].size();
         });
    return absl::OkStatus();
  }

  const v1::WatchTreeRequest& request_;
};

class PathStream final : public WatchStream<v1::WatchPathsResponse, PathWatch> {
 public:
  PathStream(Runtime& runtime, grpc::CallbackServerContext& context,
             const v1::WatchPathsRequest& request)
      : WatchStream(runtime, context, "WatchPaths", runtime.path_watchers,
                    request.heartbeat_seconds()),
        request_(request) {}

 private:
  absl::StatusOr<std::unique_ptr<PathWatch>> Subscribe(Waker wake) override {
    return StartWatch<PathWatch>(*this, request_, std::move(wake));
  }

  absl::Status Poll(PathWatch& watch, Budget& budget) override {
    PK_ASSIGN_OR_RETURN(PathNews polled, watch.Poll(budget));
    PK_RETURN_IF_ERROR(AdmitNews(polled.paths ? polled.paths->size() : 0));
    const auto news = std::make_shared<const PathNews>(std::move(polled));
    Tell(news->report, news->fault, news->paths.has_value(), news->paths ? news->paths->size() : 0,
         [news](size_t i, v1::WatchPathsResponse& page) {
           return AddItem(page.add_paths(), (*news->paths)[i]);
         });
    return absl::OkStatus();
  }

  const v1::WatchPathsRequest& request_;
};

absl::Status ListTreesOf(ReplyStream<v1::ListTreesResponse>& stream, const std::string& name) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, stream.Read(name));
  const auto listing = std::make_shared<const TreeListing>(graph->ListTrees());
  stream.SendItems({listing->stamp}, listing->trees.size(), [listing](size_t i, auto& page) {
    return AddItem(page.add_trees(), listing->trees[i]);
  });
  return absl::OkStatus();
}

class TreeService final : public v1::TreeService::CallbackService {
 public:
  explicit TreeService(Runtime& runtime) : runtime_(runtime) {}

  grpc::ServerUnaryReactor* TrackTree(grpc::CallbackServerContext* context,
                                      const v1::TrackTreeRequest* request,
                                      v1::TrackTreeResponse* response) override {
    return ChangeTracking(new UnaryCall(runtime_, *context, "TrackTree"), *request, response,
                          &GraphStore::Track, &v1::TrackTreeResponse::set_added);
  }

  grpc::ServerUnaryReactor* UntrackTree(grpc::CallbackServerContext* context,
                                        const v1::UntrackTreeRequest* request,
                                        v1::UntrackTreeResponse* response) override {
    return ChangeTracking(new UnaryCall(runtime_, *context, "UntrackTree"), *request, response,
                          &GraphStore::Untrack, &v1::UntrackTreeResponse::set_removed);
  }

  grpc::ServerWriteReactor<v1::ListTreesResponse>* ListTrees(
      grpc::CallbackServerContext* context, const v1::ListTreesRequest* request) override {
    return AnswerOnQueryThread(
        new ReplyStream<v1::ListTreesResponse>(runtime_, *context, "ListTrees"), *request,
        [request](auto& stream) { return ListTreesOf(stream, request->graph()); });
  }

  grpc::ServerWriteReactor<v1::WatchTreeResponse>* WatchTree(
      grpc::CallbackServerContext* context, const v1::WatchTreeRequest* request) override {
    return (new TreeStream(runtime_, *context, *request))->Start(*request);
  }

  grpc::ServerWriteReactor<v1::WatchPathsResponse>* WatchPaths(
      grpc::CallbackServerContext* context, const v1::WatchPathsRequest* request) override {
    return (new PathStream(runtime_, *context, *request))->Start(*request);
  }

 private:
  template <typename Request, typename Response, typename Change, typename SetCount>
  UnaryCall* ChangeTracking(UnaryCall* call, const Request& request, Response* response,
                            Change change, SetCount set_count) {
    const auto done = [=](absl::StatusOr<TrackResult> result) {
      if (result.ok()) {
        ToProto(result->report, *response->mutable_header());
        (response->*set_count)(result->changed);
        response->set_tracked_trees(result->tree_count);
      }
      call->End(result.status());
    };
    const absl::Status status = call->AdmitWrite(request.graph(), request.ByteSizeLong());
    absl::StatusOr<TreeSpec> spec = status.ok() ? FromProto(request) : status;
    spec.ok() ? (runtime_.store.*change)(request.graph(), *std::move(spec), done)
              : call->End(spec.status());
    return call;
  }

  Runtime& runtime_;
};

}  // namespace

std::unique_ptr<grpc::Service> NewTreeService(Runtime& runtime) {
  return std::make_unique<TreeService>(runtime);
}

}  // namespace pathkeeper
