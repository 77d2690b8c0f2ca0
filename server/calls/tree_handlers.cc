// The calls of TreeService.

#include <memory>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/live/watch/path_watch.h"
#include "pathkeeper/core/live/watch/tree_watch.h"
#include "pathkeeper/proto/live/convert_answer.h"
#include "pathkeeper/proto/live/convert_request.h"
#include "pathkeeper/server/calls/handlers.h"

namespace pathkeeper {
namespace {

// Fills a reply to a change of tracking, and sends it.
template <typename Response>
GraphStore::Done<TrackResult> ReplyWithCount(PendingReply<Response> reply,
                                             void (Response::*set_count)(uint64_t)) {
  return [reply, set_count](absl::StatusOr<TrackResult> result) {
    if (result.ok()) {
      ToProto(result->report, *reply->mutable_header());
      ((*reply).*set_count)(result->changed);
      reply->set_tracked_trees(result->tree_count);
    }
    reply.End(result.status());
  };
}

void HandleTrackTree(Call& call, const v1::TrackTreeRequest& request,
                     PendingReply<v1::TrackTreeResponse> reply) {
  absl::StatusOr<TreeSpec> spec = FromProto(request);
  if (!spec.ok()) return reply.End(spec.status());
  call.runtime().store.Track(request.graph(), *std::move(spec),
                             ReplyWithCount(reply, &v1::TrackTreeResponse::set_added),
                             call.CallerLimits());
}

void HandleUntrackTree(Call& call, const v1::UntrackTreeRequest& request,
                       PendingReply<v1::UntrackTreeResponse> reply) {
  absl::StatusOr<TreeSpec> spec = FromProto(request);
  if (!spec.ok()) return reply.End(spec.status());
  call.runtime().store.Untrack(request.graph(), *std::move(spec),
                               ReplyWithCount(reply, &v1::UntrackTreeResponse::set_removed));
}

absl::Status HandleListTrees(Call& call, const v1::ListTreesRequest& request,
                             Replies<v1::ListTreesResponse> replies) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, call.Find(request.graph()));
  PK_RETURN_IF_ERROR(call.Hold(graph->snapshot()->tree_count * sizeof(TreeInfo)));
  Budget patience(call.CallerLimits());
  PK_ASSIGN_OR_RETURN(TreeListing found, graph->trees().List(patience));
  const auto listing = std::make_shared<const TreeListing>(std::move(found));
  replies.SendItems({listing->stamp}, listing->trees.size(), [listing](size_t i, auto& page) {
    return AddItem(page.add_trees(), listing->trees[i]);
  });
  return absl::OkStatus();
}

class WatchedTree final : public Watched {
 public:
  WatchedTree(const std::shared_ptr<LiveGraph>& graph, std::unique_ptr<TreeWatch> watch)
      : Watched(graph), watch_(std::move(watch)) {}

  void Discard() override { watch_->Discard(); }

  absl::StatusOr<WatchNews> Poll(Budget& budget) override {
    PK_ASSIGN_OR_RETURN(TreeNews polled, watch_->Poll(budget));
    const auto news = std::make_shared<const TreeNews>(std::move(polled));
    const auto add = [news](size_t i, google::protobuf::Message& reply) {
      auto& page = static_cast<v1::WatchTreeResponse&>(reply);
      const size_t removals = news->removed.size();
      if (i >= removals) return AddItem(page.add_routes(), news->routes[i - removals]);
      page.add_removed(news->removed[i]);
      return news->removed[i].size();
    };
    return WatchNews{news->report,
                     news->fault,
                     !news->empty(),
                     news->removed.size() + news->routes.size(),
                     news->removed.size() * sizeof(std::string) + news->routes.MemoryUsage(),
                     add};
  }

 private:
  const std::unique_ptr<TreeWatch> watch_;
};

absl::StatusOr<std::unique_ptr<Watched>> HandleWatchTree(Call& call,
                                                         const v1::WatchTreeRequest& request,
                                                         Waker wake) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, call.Find(request.graph()));
  PK_ASSIGN_OR_RETURN(const TreeSpec spec, FromProto(request));
  PK_ASSIGN_OR_RETURN(auto watch,
                      TreeWatch::Start(graph, spec, std::move(wake), call.CallerLimits()));
  return std::make_unique<WatchedTree>(graph, std::move(watch));
}

class WatchedPathList final : public Watched {
 public:
  WatchedPathList(const std::shared_ptr<LiveGraph>& graph, std::unique_ptr<PathWatch> watch)
      : Watched(graph), watch_(std::move(watch)) {}

  absl::StatusOr<WatchNews> Poll(Budget& budget) override {
    PK_ASSIGN_OR_RETURN(PathNews polled, watch_->Poll(budget));
    if (!polled.paths) return WatchNews{std::move(polled.report), polled.fault};
    const auto paths = std::make_shared<const std::vector<NamedPath>>(*std::move(polled.paths));
    size_t names = 0;
    for (const NamedPath& path : *paths) names += path.nodes.size() + path.links.size();
    const auto add = [paths](size_t i, google::protobuf::Message& reply) {
      return AddItem(static_cast<v1::WatchPathsResponse&>(reply).add_paths(), (*paths)[i]);
    };
    return WatchNews{std::move(polled.report),    polled.fault, /*changed=*/true, paths->size(),
                     names * sizeof(std::string), add};
  }

 private:
  const std::unique_ptr<PathWatch> watch_;
};

absl::StatusOr<std::unique_ptr<Watched>> HandleWatchPaths(Call& call,
                                                          const v1::WatchPathsRequest& request,
                                                          Waker wake) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, call.Find(request.graph()));
  PK_ASSIGN_OR_RETURN(PathQuery query, FromProto(request));
  PK_ASSIGN_OR_RETURN(auto watch, PathWatch::Start(graph, std::move(query), std::move(wake)));
  return std::make_unique<WatchedPathList>(graph, std::move(watch));
}

}  // namespace

std::vector<Method> TreeMethods() {
  return {
      WriteRow(HandleTrackTree),
      WriteRow(HandleUntrackTree),
      StreamRow(HandleListTrees),
      WatchRow<v1::WatchTreeResponse>(HandleWatchTree, &Runtime::streams),
      WatchRow<v1::WatchPathsResponse>(HandleWatchPaths, &Runtime::path_watchers),
  };
}

}  // namespace pathkeeper
