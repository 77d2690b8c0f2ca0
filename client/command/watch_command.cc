#include <semaphore.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <thread>

#include "absl/strings/str_cat.h"

#include "pathkeeper/client/command/answer.h"
#include "pathkeeper/client/command/shared_flags.h"
#include "pathkeeper/client/library/transport.h"

namespace pathkeeper::command {
namespace {

using client::EventKind;

// Turns SIGINT and SIGTERM into a request to stop, so that an event is not cut off half printed.
std::stop_token StopOnSignal() {
  static std::stop_source source;
  static sem_t signalled;
  sem_init(&signalled, 0, 0);
  std::thread([] {
    while (sem_wait(&signalled) != 0) {
    }
    source.request_stop();
    // The main thread is quicker, unless it is stuck writing to a reader that has stopped.
    std::this_thread::sleep_for(std::chrono::seconds(1));
    std::quick_exit(EXIT_SUCCESS);
  }).detach();
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int) { sem_post(&signalled); });
  return source.get_token();
}

const char* EventName(EventKind kind) {
  switch (kind) {
    case EventKind::kState:
      return "state";
    case EventKind::kUpdate:
      return "update";
    case EventKind::kHeartbeat:
      return "heartbeat";
    case EventKind::kFault:
      return "fault";
    case EventKind::kInterrupted:
      break;
  }
  return "interrupted";
}

class WatchCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraph(syntax, paths_.mutable_graph());
    syntax.Argument(Text("ROOT", paths_.mutable_source()),
                    "The tree's root or, with TO, the node where the paths start");
    syntax.OptionalArgument(Text("TO", paths_.mutable_target()),
                            "Watch the best paths to this node instead of a tree");
    DeclareReverse(syntax, tree_);
    syntax.Flag("-k", Count([this](uint32_t k) { k_ = k; }), "How many paths; by default 1");
    syntax.Flag("--max-cost", Number("COST", [this](double most) { paths_.set_max_cost(most); }),
                "List no path that costs more");
    syntax.Flag("--heartbeat", Seconds([this](double seconds) { heartbeat_ = seconds; }),
                "Print an event this often while nothing changes");
    syntax.Flag("--reconnect", Switch(&reconnect_),
                "Carry on, from a fresh state, if the server restarts or the graph is replaced");
    DeclareQueryOptions(syntax, Job::kWatch, *paths_.mutable_options());
    DeclareConstraints(syntax, *paths_.mutable_constraints());
    syntax.Example("pathkeeper watch net london");
    syntax.Example("pathkeeper watch net london vienna -k 2 --max-delay 9 --json");
  }

 private:
  absl::Status Ask(Session& session) override {
    const bool of_paths = !paths_.target().empty();
    if (of_paths && tree_.direction() == v1::DIRECTION_TO_ROOT) {
      return UsageError("--reverse is for a tree; for paths, swap the two nodes");
    }
    if (!of_paths && (k_ || paths_.has_max_cost() || IsConstrained(paths_.constraints()))) {
      return UsageError("-k, --max-cost and constraints are for paths; give a second node");
    }
    const bool several_servers = client::SplitAddresses(session.address()).size() > 1;
    client::WatchOptions options{.call = session.call(),
                                 .reconnect = reconnect_ || several_servers};
    options.call.stop = StopOnSignal();
    const absl::Status status =
        of_paths ? WatchPaths(session, options) : WatchTree(session, options);
    const bool time_is_up = absl::IsDeadlineExceeded(status) && connected_;
    return options.call.stop.stop_requested() || time_is_up ? absl::OkStatus() : status;
  }

  absl::Status WatchTree(Session& session, const client::WatchOptions& options) {
    tree_.set_graph(paths_.graph());
    tree_.set_root(paths_.source());
    *tree_.mutable_options() = paths_.options();
    tree_.set_heartbeat_seconds(heartbeat_.value_or(kQuietHeartbeatSeconds));
    const auto print = [&](const client::TreeEvent& event) {
      return Print(session, event, [&] { PrintRoutes(session, event); });
    };
    return session.client().WatchTree(tree_, print, options);
  }

  absl::Status WatchPaths(Session& session, const client::WatchOptions& options) {
    paths_.set_k(k_.value_or(1));
    paths_.set_heartbeat_seconds(heartbeat_.value_or(kQuietHeartbeatSeconds));
    const auto print = [&](const client::PathsEvent& event) {
      return Print(session, event, [&] { PrintPaths(session, event); });
    };
    return session.client().WatchPaths(paths_, print, options);
  }

  // Returns whether anybody is still reading.
  bool Print(Session& session, const client::WatchEvent& event,
             const std::function<void()>& print_content) {
    connected_ = event.kind != EventKind::kInterrupted;
    if (event.kind == EventKind::kHeartbeat && !heartbeat_) return !session.out().Abandoned();
    const bool has_content = event.kind == EventKind::kState || event.kind == EventKind::kUpdate;
    if (has_content) TellNotices(event.header);
    if (JsonWriter* json = session.json()) {
      json->BeginObject().Text("event", EventName(event.kind));
      json->Count("revision", event.header.revision()).Text("uid", event.header.uid());
      if (has_content) print_content();
      if (!event.error.ok()) WriteError(*json, event.error);
      json->EndObject();
    } else {
      session.Say(absl::StrCat("revision ", event.header.revision(), ": ", EventName(event.kind),
                               event.error.ok() ? "" : ": ", event.error.message()));
      if (has_content) {
        print_content();
        session.Say("");
      }
    }
    return session.out().Flush();
  }

  static void PrintRoutes(Session& session, const client::TreeEvent& event) {
    if (JsonWriter* json = session.json()) {
      json->BeginArray("routes");
      for (const v1::Route& route : event.routes) WriteRoute(*json, {}, route);
      json->EndArray().Texts("removed", event.removed);
      return;
    }
    Table table(session.out(), RouteColumns());
    for (const v1::Route& route : event.routes) table.AddRow(RouteRow(session, route));
    for (const std::string& node : event.removed) {
      table.AddRow({session.Name(node), "unreachable", "", "", ""});
    }
    table.Finish();
  }

  void PrintPaths(Session& session, const client::PathsEvent& event) const {
    if (JsonWriter* json = session.json()) {
      json->BeginArray("paths");
      for (const v1::Path& path : event.paths) WritePath(*json, {}, path);
      json->EndArray();
      return;
    }
    const v1::Metric metric = paths_.options().metric();
    Table table(session.out(), PathColumns({"#", true}, metric));
    for (size_t i = 0; i < event.paths.size(); ++i) {
      table.AddRow(PathRow(session, absl::StrCat(i + 1), event.paths[i], metric));
    }
    if (!table.Finish()) session.Say("no path");
  }

  // These are not printed. Each is a chance to notice that the reader of a pipe has left.
  static constexpr double kQuietHeartbeatSeconds = 1;

  v1::WatchPathsRequest paths_;  // Also holds what the two kinds of request share.
  v1::WatchTreeRequest tree_;
  std::optional<uint32_t> k_;
  std::optional<double> heartbeat_;
  bool reconnect_ = false;
  bool connected_ = false;
};

}  // namespace

void AddWatchCommand(CommandList& commands) {
  commands.Add("watch", "Print a tree or the best paths, and then each change, until stopped",
               std::make_unique<WatchCommand>());
}

}  // namespace pathkeeper::command
