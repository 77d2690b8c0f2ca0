// tree, track and untrack.

#include <memory>
#include <string>

#include "absl/strings/str_cat.h"

#include "pathkeeper/client/command/answer.h"
#include "pathkeeper/client/command/shared_flags.h"
#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper::command {
namespace {

class TreeCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareRoot(syntax, request_);
    DeclareReverse(syntax, request_);
    syntax.Flag("--verify", Switch([this] { request_.set_verify(true); }),
                "Have the server check the answer against its optimality certificate");
    syntax.Flag("--no-next-hops", Switch([this] { request_.set_omit_next_hops(true); }),
                "Save the time of finding them");
    DeclareQueryOptions(syntax, Job::kTree, *request_.mutable_options());
    syntax.Example("pathkeeper tree net london");
    syntax.Example("pathkeeper tree net london --reverse --metric delay --json");
  }

 private:
  absl::Status Ask(Session& session) override {
    Answer answer(session, {"routes", RouteColumns(), "no routes"});
    bool not_a_tree = false;
    const auto print = [&](const v1::ShortestPathTreeResponse& part) {
      answer.Begin(part.header());
      not_a_tree |= part.not_a_tree();
      for (const v1::Route& route : part.routes()) {
        if (answer.json() != nullptr) {
          WriteRoute(*answer.json(), {}, route);
        } else {
          answer.table().AddRow(RouteRow(session, route));
        }
      }
      return answer.wanted();
    };
    return answer.Finish(session.client().ShortestPathTree(request_, print, session.call()), [&] {
      if (!not_a_tree) return;
      if (answer.json() != nullptr) {
        answer.json()->Bool("not_a_tree", true);
      } else {
        session.Say("these parents do not form a tree; ask `pathkeeper path` for a whole path");
      }
    });
  }

  v1::ShortestPathTreeRequest request_;
};

// What `track` and `untrack` share: they name trees in the same way.
template <typename Request>
class TrackingCommand : public Command {
 public:
  absl::Status Run(Session& session) final {
    if (root_.empty() != all_) return UsageError("give either a ROOT or --all");
    if (all_) {
      request_.set_all_roots(true);
    } else {
      request_.set_root(root_);
    }
    return Send(session, request_);
  }

 protected:
  void DeclareTrees(Syntax& syntax, const std::string& all_help) {
    DeclareGraphName(syntax, request_.mutable_graph());
    syntax.OptionalArgument(Text("ROOT", &root_), "A node's id, or its label");
    syntax.Flag("--all", Switch(&all_), all_help);
    DeclareReverse(syntax, request_);
    DeclareQueryOptions(syntax, Job::kRepair, *request_.mutable_options());
  }

  template <typename Response>
  static void Print(Session& session, const Response& response, const char* verb, uint64_t count) {
    TellNotices(response.header());
    if (JsonWriter* json = session.json()) {
      json->BeginObject().Count("revision", response.header().revision()).Count(verb, count);
      json->Count("tracked_trees", response.tracked_trees());
      json->Number("compute_seconds", response.header().compute_seconds()).EndObject();
    } else {
      session.Say(absl::StrCat(verb, " ", Counted(count, "tree"), "; ", response.tracked_trees(),
                               " now tracked"));
    }
  }

 private:
  virtual absl::Status Send(Session& session, const Request& request) = 0;

  Request request_;
  std::string root_;
  bool all_ = false;
};

class TrackCommand final : public TrackingCommand<v1::TrackTreeRequest> {
 public:
  void Declare(Syntax& syntax) override {
    DeclareTrees(syntax, "Every node as a root, those added later included");
    syntax.Example("pathkeeper track net london");
    syntax.Example("pathkeeper track net --all --metric delay");
  }

 private:
  absl::Status Send(Session& session, const v1::TrackTreeRequest& request) override {
    PK_ASSIGN_OR_RETURN(const auto response, session.client().TrackTree(request, session.call()));
    Print(session, response, "added", response.added());
    return absl::OkStatus();
  }
};

class UntrackCommand final : public TrackingCommand<v1::UntrackTreeRequest> {
 public:
  void Declare(Syntax& syntax) override {
    DeclareTrees(syntax, "Every tree with this direction, metric and filter");
    syntax.Example("pathkeeper untrack net london");
    syntax.Example("pathkeeper untrack net --all --metric delay");
  }

 private:
  absl::Status Send(Session& session, const v1::UntrackTreeRequest& request) override {
    PK_ASSIGN_OR_RETURN(const auto response, session.client().UntrackTree(request, session.call()));
    Print(session, response, "removed", response.removed());
    return absl::OkStatus();
  }
};

}  // namespace

void AddTreeCommands(CommandList& commands) {
  commands.Add("tree", "Show the routes from a root to every node, with next hops",
               std::make_unique<TreeCommand>());
  commands.Add("track", "Keep a root's tree current as the graph changes",
               std::make_unique<TrackCommand>());
  commands.Add("untrack", "Stop keeping a tree current", std::make_unique<UntrackCommand>());
}

}  // namespace pathkeeper::command
