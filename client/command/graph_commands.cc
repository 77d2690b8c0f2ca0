// load, list, info, drop and health.

#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

#include "pathkeeper/client/command/answer.h"
#include "pathkeeper/client/command/progress_bar.h"
#include "pathkeeper/client/command/shared_flags.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/proto/convert_status.h"

namespace pathkeeper::command {
namespace {

class LoadCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraphName(syntax, &graph_);
    syntax.Argument(File(&file_), "A topology file, gzipped or not, or - for standard input");
    syntax.Flag("--replace", Switch(&replace_),
                "Take the place of a graph with this name, ending its watches");
    syntax
        .Flag("--sync", Switch(&sync_),
              "Send only the difference, so that watches and tracked trees carry on")
        .Excludes("--replace");
    DeclareGraphReading(syntax, reading_);
    syntax.Example("pathkeeper load net client/examples/backbone.json");
    syntax.Example("pathkeeper load abilene Abilene.gml --cost km");
    syntax.Example("vtysh -c 'show isis mpls-te database json' | pathkeeper load lab - --sync");
  }

  absl::Status Run(Session& session) override {
    PK_ASSIGN_OR_RETURN(const LoadedGraph loaded, Read());
    for (const std::string& notice : loaded.notices) Tell("note: " + notice);
    PK_ASSIGN_OR_RETURN(const client::SyncResult result, Send(session, loaded.data));
    TellNotices(result.header);
    const uint64_t revision = result.header.revision();
    if (JsonWriter* json = session.json()) {
      json->BeginObject().Text("name", graph_).Count("revision", revision);
      json->Count("nodes", loaded.data.node_count()).Count("links", loaded.data.link_count());
      json->Text("uid", result.header.uid()).Text("format", loaded.format);
      if (sync_) json->Bool("created", result.created).Count("changes", result.changes);
      json->Text("summary", loaded.summary).EndObject();
    } else if (result.created) {
      session.Say(absl::StrCat("loaded ", graph_, ": ", loaded.summary));
    } else {
      session.Say(absl::StrCat("synced ", graph_, " with ", Counted(result.changes, "change"),
                               ", at revision ", revision, ": ", loaded.summary));
    }
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<LoadedGraph> Read() const {
    ProgressBar bar("reading");
    ReadOptions options = reading_;
    options.progress = bar.Callback();
    return ReadGraphFile(file_, options);
  }

  absl::StatusOr<client::SyncResult> Send(Session& session, const GraphData& data) const {
    if (sync_) return session.client().SyncGraph(graph_, data, session.call());
    ProgressBar bar("sending");
    const auto response = session.client().UploadGraph(
        graph_, data, {.call = session.call(), .replace = replace_, .progress = bar.Callback()});
    if (absl::IsAlreadyExists(response.status())) {
      return absl::AlreadyExistsError(absl::StrCat(
          "graph ", Quote(graph_), " already exists; add --sync to update it, or --replace"));
    }
    PK_RETURN_IF_ERROR(response.status());
    return client::SyncResult{.header = response->header(), .created = true};
  }

  std::string graph_;
  std::string file_;
  bool replace_ = false;
  bool sync_ = false;
  ReadOptions reading_;
};

void WriteInfoFields(JsonWriter& json, const v1::GraphInfo& info) {
  json.Text("name", info.name()).Count("revision", info.revision());
  json.Count("nodes", info.nodes()).Count("links", info.links()).Text("uid", info.uid());
  json.Count("tracked_trees", info.tracked_trees()).Count("watchers", info.watchers());
  json.Count("memory_bytes", info.memory_bytes());
}

void PrintInfos(Session& session, const std::vector<v1::GraphInfo>& infos) {
  Table table(session.out(), {{"GRAPH"},
                              {"REVISION", true},
                              {"NODES", true},
                              {"LINKS", true},
                              {"TREES", true},
                              {"WATCHERS", true},
                              {"MEMORY", true},
                              {"UID"}});
  for (const v1::GraphInfo& info : infos) {
    table.AddRow({info.name(), absl::StrCat(info.revision()), absl::StrCat(info.nodes()),
                  absl::StrCat(info.links()), absl::StrCat(info.tracked_trees()),
                  absl::StrCat(info.watchers()),
                  FormatBytes(static_cast<double>(info.memory_bytes())), info.uid()});
  }
  if (!table.Finish()) session.Say("no graphs");
}

class ListCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override { syntax.Example("pathkeeper list"); }

  absl::Status Run(Session& session) override {
    PK_ASSIGN_OR_RETURN(const auto infos, session.client().ListGraphs(session.call()));
    if (JsonWriter* json = session.json()) {
      json->BeginObject().BeginArray("graphs");
      for (const v1::GraphInfo& info : infos) {
        WriteInfoFields(json->BeginObject(), info);
        json->EndObject();
      }
      json->EndArray().EndObject();
    } else {
      PrintInfos(session, infos);
    }
    return absl::OkStatus();
  }
};

class InfoCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraphName(syntax, &graph_);
    syntax.Flag("--trees", Switch(&with_trees_), "Also list its tracked and watched trees");
    syntax.Example("pathkeeper info net");
    syntax.Example("pathkeeper info net --trees --json");
  }

  absl::Status Run(Session& session) override {
    PK_ASSIGN_OR_RETURN(const auto info, session.client().GetGraph(graph_, session.call()));
    std::vector<v1::TreeInfo> trees;
    if (with_trees_) {
      PK_ASSIGN_OR_RETURN(trees, session.client().ListTrees(graph_, session.call()));
    }
    if (JsonWriter* json = session.json()) {
      WriteInfoFields(json->BeginObject(), info);
      if (with_trees_) WriteTrees(*json, trees);
      json->EndObject();
    } else {
      PrintInfos(session, {info});
      if (with_trees_) PrintTrees(session, trees);
    }
    return absl::OkStatus();
  }

 private:
  static void WriteTrees(JsonWriter& json, const std::vector<v1::TreeInfo>& trees) {
    json.BeginArray("trees");
    for (const v1::TreeInfo& tree : trees) {
      json.BeginObject().Text("root", tree.root());
      json.Bool("reverse", tree.direction() == v1::DIRECTION_TO_ROOT);
      json.Text("metric", MetricName(tree.options().metric()));
      json.Text("flags", DescribeAsFlags(tree.options()));
      json.Text("algorithm", tree.options().algorithm());
      json.Bool("tracked", tree.tracked()).Count("watchers", tree.watchers());
      if (tree.has_error()) WriteError(json, FromProto(tree.error()));
      json.EndObject();
    }
    json.EndArray();
  }

  static void PrintTrees(Session& session, const std::vector<v1::TreeInfo>& trees) {
    session.Say("");
    Table table(session.out(), {{"ROOT"},
                                {"DIRECTION"},
                                {"ALGORITHM"},
                                {"TRACKED"},
                                {"WATCHERS", true},
                                {"FLAGS"},
                                {"ERROR"}});
    for (const v1::TreeInfo& tree : trees) {
      table.AddRow(
          {tree.root(), tree.direction() == v1::DIRECTION_TO_ROOT ? "to root" : "from root",
           tree.options().algorithm(), tree.tracked() ? "yes" : "no", absl::StrCat(tree.watchers()),
           DescribeAsFlags(tree.options()), tree.error().message()});
    }
    if (!table.Finish()) session.Say("no trees");
  }

  std::string graph_;
  bool with_trees_ = false;
};

class DropCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraphName(syntax, &graph_);
    syntax.Example("pathkeeper drop net");
  }

  absl::Status Run(Session& session) override {
    PK_ASSIGN_OR_RETURN(const auto response, session.client().DeleteGraph(graph_, session.call()));
    const uint64_t revision = response.header().revision();
    if (JsonWriter* json = session.json()) {
      json->BeginObject().Text("name", graph_).Count("revision", revision).EndObject();
    } else {
      session.Say(absl::StrCat("dropped ", graph_, " at revision ", revision));
    }
    return absl::OkStatus();
  }

 private:
  std::string graph_;
};

class HealthCommand final : public Command {
 public:
  void Declare(Syntax& syntax) override {
    syntax.Example("pathkeeper health --server 127.0.0.1:50051");
    syntax.Example("pathkeeper health --wait --timeout 30");
    syntax.Flag("--wait", Switch(&wait_),
                "Wait, up to --timeout, for a server that is not serving yet");
  }

  absl::Status Run(Session& session) override {
    client::CallOptions call = session.call();
    call.wait_for_server = wait_;
    absl::Status status = session.client().CheckHealth(call);
    // A server that is restoring its graphs listens, but does not serve yet.
    while (wait_ && absl::IsUnavailable(status)) {
      absl::SleepFor(absl::Milliseconds(50));
      status = session.client().CheckHealth(call);
    }
    if (absl::IsDeadlineExceeded(status)) {
      return absl::UnavailableError(
          absl::StrCat("the server at ", session.address(), " did not answer in time"));
    }
    PK_RETURN_IF_ERROR(status);
    if (JsonWriter* json = session.json()) {
      json->BeginObject().Text("status", "SERVING").Text("server", session.address()).EndObject();
    } else {
      session.Say("SERVING at " + session.address());
    }
    return absl::OkStatus();
  }

 private:
  bool wait_ = false;
};

}  // namespace

void AddGraphCommands(CommandList& commands) {
  commands.Add("load", "Read a topology file into a graph on the server",
               std::make_unique<LoadCommand>());
  commands.Add("list", "List the server's graphs", std::make_unique<ListCommand>());
  commands.Add("info", "Show a graph's size and revision", std::make_unique<InfoCommand>());
  commands.Add("drop", "Delete a graph, with its tracked trees and watches",
               std::make_unique<DropCommand>());
  commands.Add("health", "Check that the server is serving", std::make_unique<HealthCommand>());
}

}  // namespace pathkeeper::command
