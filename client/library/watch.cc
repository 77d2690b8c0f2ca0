#include "pathkeeper/client/library/watch.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"

#include "pathkeeper/client/library/client.h"
#include "pathkeeper/client/library/transport.h"
#include "pathkeeper/proto/convert_status.h"

namespace pathkeeper::client {
namespace {

// A server that accepts a watch only to end it is asked less and less often.
constexpr absl::Duration kFirstPause = absl::Milliseconds(20);
constexpr absl::Duration kLongestPause = absl::Seconds(2);
constexpr absl::Duration kLongestProbe = absl::Seconds(5);

void MoveContent(v1::WatchTreeResponse& message, TreeEvent& event) {
  for (v1::Route& route : *message.mutable_routes()) event.routes.push_back(std::move(route));
  for (std::string& node : *message.mutable_removed()) event.removed.push_back(std::move(node));
}

void MoveContent(v1::WatchPathsResponse& message, PathsEvent& event) {
  for (v1::Path& path : *message.mutable_paths()) event.paths.push_back(std::move(path));
}

// Joins the messages of one connection into events.
template <typename Event>
class EventAssembler {
 public:
  // False if `deliver` asked to stop.
  template <typename Response>
  bool Add(Response& message, Receiver<Event> deliver) {
    switch (message.kind()) {
      case v1::EVENT_KIND_STATE:
        MoveContent(message, partial_);
        return true;
      case v1::EVENT_KIND_SYNCED:
      case v1::EVENT_KIND_UPDATE:
        MoveContent(message, partial_);
        if (message.more()) return true;
        partial_.kind = std::exchange(has_state_, true) ? EventKind::kUpdate : EventKind::kState;
        partial_.header = message.header();
        return deliver(std::exchange(partial_, {}));
      case v1::EVENT_KIND_HEARTBEAT:
        return deliver({{EventKind::kHeartbeat, message.header(), FromProto(message.error())}});
      case v1::EVENT_KIND_FAULT:
        return deliver({{EventKind::kFault, message.header(), FromProto(message.error())}});
      default:
        return true;  // From a newer server.
    }
  }

 private:
  Event partial_;
  bool has_state_ = false;
};

// Whether any server can reach etcd. The next call then goes to that one.
bool FindCurrentServer(const Client& client, const std::string& graph, const CallOptions& call) {
  const absl::Time deadline = std::min(call.deadline, absl::Now() + kLongestProbe);
  return client.GetGraph(graph, {.deadline = deadline, .stop = call.stop, .latest = true}).ok();
}

template <typename Response, typename Request, typename Event>
absl::Status Watch(const Client& client, Transport& transport, std::string_view method,
                   Request request, Receiver<Event> on_event, const WatchOptions& options) {
  CallOptions call = options.call;
  absl::Duration pause = kFirstPause;
  v1::Header last;
  const bool may_move = options.reconnect && transport.server_count() > 1;
  for (bool ever_answered = false;; call.wait_for_server = true) {
    EventAssembler<Event> assembler;
    Response message;
    bool answered = false;
    absl::Status cut_off;
    absl::Status status = transport.Fetch(method, call, request, message, [&] {
      return assembler.Add(message, [&](const Event& event) {
        answered = ever_answered = true;
        last = event.header;
        if (event.kind == EventKind::kHeartbeat && !event.error.ok() && may_move &&
            FindCurrentServer(client, request.graph(), call)) {
          cut_off = event.error;
          return false;
        }
        return on_event(event);
      });
    });
    status.Update(cut_off);
    const bool transient = absl::IsUnavailable(status) || absl::IsAborted(status);
    if (!transient || !options.reconnect || !ever_answered) return status;
    if (answered) {
      // In place of what the caller asked for, since the graph may be another now.
      request.set_min_revision(last.revision());
      request.set_min_revision_uid(last.uid());
      if (!on_event({{EventKind::kInterrupted, last, status}})) return absl::OkStatus();
      pause = kFirstPause;
    }
    Pause(pause, call);
    if (absl::Now() >= call.deadline) return status;
    pause = std::min(2 * pause, kLongestPause);
  }
}

}  // namespace

absl::Status Client::WatchTree(const v1::WatchTreeRequest& request, Receiver<TreeEvent> on_event,
                               const WatchOptions& options) const {
  return Watch<v1::WatchTreeResponse>(*this, *transport_, "/pathkeeper.v1.TreeService/WatchTree",
                                      request, on_event, options);
}

absl::Status Client::WatchPaths(const v1::WatchPathsRequest& request, Receiver<PathsEvent> on_event,
                                const WatchOptions& options) const {
  return Watch<v1::WatchPathsResponse>(*this, *transport_, "/pathkeeper.v1.TreeService/WatchPaths",
                                       request, on_event, options);
}

void RouteTable::Apply(const TreeEvent& event) {
  switch (event.kind) {
    case EventKind::kState:
      routes_.clear();
      [[fallthrough]];
    case EventKind::kUpdate:
      for (const std::string& node : event.removed) routes_.erase(node);
      for (const v1::Route& route : event.routes) routes_[route.node()] = route;
      current_ = true;
      break;
    case EventKind::kHeartbeat:
      break;
    case EventKind::kFault:
    case EventKind::kInterrupted:
      current_ = false;
      break;
  }
  if (current_) header_ = event.header;
}

const v1::Route* RouteTable::Find(std::string_view node) const {
  const auto found = routes_.find(absl::string_view(node.data(), node.size()));
  return found == routes_.end() ? nullptr : &found->second;
}

}  // namespace pathkeeper::client
