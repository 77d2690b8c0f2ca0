// disjoint, detours, split, backups and what-if.

#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "pathkeeper/client/command/answer.h"
#include "pathkeeper/client/command/shared_flags.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/changes/read_changes.h"
#include "pathkeeper/proto/convert_model.h"

namespace pathkeeper::command {
namespace {

class DisjointCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    request_.set_k(2);
    DeclareEnds(syntax, request_);
    syntax.Flag("-k", Count([this](uint32_t k) { request_.set_k(k); }), "How many; by default 2");
    const auto set_by = [this](const std::string& by) {
      request_.set_by(by == "node"   ? v1::DISJOINTNESS_NODE
                      : by == "srlg" ? v1::DISJOINTNESS_SRLG
                                     : v1::DISJOINTNESS_LINK);
    };
    syntax.Flag("--by", OneOf("WHAT", {"link", "node", "srlg"}, set_by),
                "What they may not share: link (the default), node or srlg");
    syntax.Flag("--least-overlap", Switch([this] { request_.set_least_overlap(true); }),
                "If too few are fully disjoint, give those that share least");
    DeclareQueryOptions(syntax, Job::kDisjoint, *request_.mutable_options());
    syntax.Example("pathkeeper disjoint net london vienna --by srlg");
    syntax.Example("pathkeeper disjoint net madrid warsaw -k 3 --by node --least-overlap");
  }

 private:
  absl::Status Ask(Session& session) override {
    PK_ASSIGN_OR_RETURN(const auto response,
                        session.client().DisjointPaths(request_, session.call()));
    PathsAnswer answer(session, request_.options().metric());
    answer.Begin(response.header());
    for (const v1::Path& path : response.paths()) answer.Add(path);
    return answer.Finish(absl::OkStatus(), [&] { Qualify(session, response); });
  }

  void Qualify(Session& session, const v1::DisjointPathsResponse& response) const {
    if (JsonWriter* json = session.json()) {
      json->Count("disjoint_count", response.disjoint_count());
      json->Texts("shared_links", response.shared_links());
      json->Texts("shared_nodes", response.shared_nodes());
      json->Texts("shared_srlgs", response.shared_srlgs());
      json->Bool("proved_optimal", response.proved_optimal());
      return;
    }
    if (response.disjoint_count() > 0 && response.disjoint_count() < request_.k()) {
      session.Say(absl::StrCat("only ", response.disjoint_count(), " of ", request_.k(),
                               " can be fully disjoint",
                               response.paths().empty() ? "; try --least-overlap" : ""));
    }
    std::vector<std::string> shared;
    for (const std::string& link : response.shared_links()) shared.push_back("link " + link);
    for (const std::string& node : response.shared_nodes())
      shared.push_back("node " + session.Name(node));
    for (const std::string& srlg : response.shared_srlgs()) shared.push_back("SRLG " + srlg);
    if (!shared.empty()) session.Say("shared: " + absl::StrJoin(shared, ", "));
    if (!response.proved_optimal())
      session.Say("the search met its limit; a better pair may exist");
  }

  v1::DisjointPathsRequest request_;
};

class DetoursCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareEnds(syntax, request_);
    DeclareQueryOptions(syntax, Job::kDetours, *request_.mutable_options());
    syntax.Example("pathkeeper detours net london vienna");
  }

 private:
  absl::Status Ask(Session& session) override {
    const v1::Metric metric = request_.options().metric();
    Answer answer(session, {"detours", PathColumns({"WITHOUT"}, metric), "no path"});
    std::optional<v1::Path> best;
    const auto print = [&](const v1::ReplacementPathsResponse& part) {
      answer.Begin(part.header());
      if (part.has_best()) {
        best = part.best();
        if (answer.json() == nullptr) answer.table().AddRow(PathRow(session, "-", *best, metric));
      }
      for (const v1::Detour& detour : part.detours()) {
        if (JsonWriter* json = answer.json()) {
          json->BeginObject().Text("link", detour.link());
          WritePathOrNull(*json, "path", detour.has_path() ? &detour.path() : nullptr);
          json->EndObject();
        } else if (detour.has_path()) {
          answer.table().AddRow(PathRow(session, detour.link(), detour.path(), metric));
        } else {
          answer.table().AddRow({detour.link(), "", "", "no path", ""});
        }
      }
      return answer.wanted();
    };
    return answer.Finish(session.client().ReplacementPaths(request_, print, session.call()), [&] {
      if (JsonWriter* json = answer.json()) WritePathOrNull(*json, "best", best ? &*best : nullptr);
    });
  }

  static void WritePathOrNull(JsonWriter& json, std::string_view key, const v1::Path* path) {
    if (path != nullptr) return WritePath(json, key, *path);
    json.Null(key);
  }

  v1::ReplacementPathsRequest request_;
};

class SplitCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareEnds(syntax, request_);
    syntax
        .Flag("--bandwidth", Bandwidth([this](double bits) { request_.set_bandwidth(bits); }),
              "The demand, such as 150G (required)")
        .Required();
    DeclareQueryOptions(syntax, Job::kSplit, *request_.mutable_options());
    syntax.Example("pathkeeper split net london vienna --bandwidth 150G");
  }

 private:
  absl::Status Ask(Session& session) override {
    PK_ASSIGN_OR_RETURN(const auto response,
                        session.client().SplitDemand(request_, session.call()));
    const v1::Metric metric = request_.options().metric();
    const std::string unmet = "the demand cannot be met; the most that can be carried is " +
                              FormatBandwidth(response.available());
    Answer answer(session, {"paths", PathColumns({"SHARE", true}, metric), unmet});
    answer.Begin(response.header());
    for (const v1::PathShare& share : response.shares()) {
      if (JsonWriter* json = answer.json()) {
        WritePathFields(json->BeginObject(), share.path());
        json->Number("bandwidth", share.bandwidth()).EndObject();
      } else {
        answer.table().AddRow(
            PathRow(session, FormatBandwidth(share.bandwidth()), share.path(), metric));
      }
    }
    return answer.Finish(absl::OkStatus(), [&] {
      if (JsonWriter* json = answer.json()) {
        json->Bool("satisfied", response.satisfied()).Number("available", response.available());
      }
    });
  }

  v1::SplitDemandRequest request_;
};

class BackupsCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareRoot(syntax, request_);
    syntax.Flag("--link", Text("LINK", request_.mutable_link()),
                "The root's link that fails; by default, each in turn");
    syntax.Flag("--unaffected", Switch([this] { request_.set_include_unaffected(true); }),
                "Also list the destinations that keep a shortest path");
    DeclareQueryOptions(syntax, Job::kBackups, *request_.mutable_options());
    syntax.Example("pathkeeper backups net london");
    syntax.Example("pathkeeper backups net london --link lon-ams --json");
  }

 private:
  absl::Status Ask(Session& session) override {
    Answer answer(session, {"backups",
                            {{"FAILS"},
                             {"NODE"},
                             {"BEFORE", true},
                             {"AFTER", true},
                             {"REPAIR HOP"},
                             {"SEGMENTS"},
                             {"LOOP-FREE ALTERNATES"}},
                            "no destination is affected"});
    const auto print = [&](const v1::BackupRoutesResponse& part) {
      answer.Begin(part.header());
      for (const v1::Backup& backup : part.backups()) {
        if (answer.json() != nullptr) {
          Write(*answer.json(), backup);
        } else {
          answer.table().AddRow(Row(session, backup));
        }
      }
      return answer.wanted();
    };
    return answer.Finish(session.client().BackupRoutes(request_, print, session.call()));
  }

  static void Write(JsonWriter& json, const v1::Backup& backup) {
    json.BeginObject().Text("node", backup.node()).Text("link", backup.link());
    json.BeginArray("alternates");
    for (const v1::Alternate& alternate : backup.alternates()) {
      json.BeginObject().Text("node", alternate.node()).Text("link", alternate.link());
      json.Number("cost", alternate.cost()).Bool("node_protecting", alternate.node_protecting());
      json.Bool("downstream", alternate.downstream()).EndObject();
    }
    json.EndArray().Number("distance", backup.distance()).Bool("affected", backup.affected());
    if (!backup.has_repair()) {
      json.Null("repair").EndObject();
      return;
    }
    const v1::RepairRoute& repair = backup.repair();
    WritePathFields(json.BeginObject("repair"), repair.path());
    WriteNextHop(json, "first_hop", repair.first_hop());
    json.BeginArray("segments");
    for (const v1::Segment& segment : repair.segments()) {
      json.BeginObject().Text("node", segment.node()).Texts("links", segment.links()).EndObject();
    }
    WriteNextHops(json.EndArray(), repair.next_hops());
    json.EndObject().EndObject();
  }

  static std::vector<std::string> Row(const Session& session, const v1::Backup& backup) {
    std::vector<std::string> segments;
    for (const v1::Segment& segment : backup.repair().segments()) {
      segments.push_back(session.Name(segment.node()));
      if (!segment.links().empty()) segments.back() += " by " + absl::StrJoin(segment.links(), " ");
    }
    std::vector<std::string> alternates;
    for (const v1::Alternate& alternate : backup.alternates()) {
      alternates.push_back(absl::StrCat(session.Name(alternate.node()), " (", alternate.link(),
                                        ", ", alternate.node_protecting() ? "node" : "link",
                                        "-protecting)"));
    }
    const bool repaired = backup.has_repair();
    return {backup.link(),
            session.Name(backup.node()),
            FormatNumber(backup.distance()),
            repaired ? FormatNumber(backup.repair().path().cost()) : "cut off",
            repaired ? DescribeNextHop(session, backup.repair().first_hop()) : "",
            absl::StrJoin(segments, ", "),
            alternates.empty() ? "none" : absl::StrJoin(alternates, ", ")};
  }

  v1::BackupRoutesRequest request_;
};

class WhatIfCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareRoot(syntax, request_);
    syntax.Argument(File(&file_),
                    "Changes as for `update`, all taken as one batch; - for standard input");
    DeclareReverse(syntax, request_);
    DeclareQueryOptions(syntax, Job::kTree, *request_.mutable_options());
    DeclareChangeReading(syntax, reading_);
    syntax.Example("pathkeeper what-if net london maintenance.jsonl");
    syntax.Example(
        R"(echo '{"node":"frankfurt","drained":true}' | pathkeeper what-if net london -)");
  }

 private:
  absl::Status Ask(Session& session) override {
    PK_RETURN_IF_ERROR(ReadBatch());
    Answer answer(
        session,
        {"changes",
         {{"NODE"}, {"BEFORE", true}, {"AFTER", true}, {"NEXT HOPS BEFORE"}, {"NEXT HOPS AFTER"}},
         "no route would change"});
    const auto print = [&](const v1::WhatIfResponse& part) {
      answer.Begin(part.header());
      for (const v1::RouteChange& change : part.changes()) {
        if (answer.json() != nullptr) {
          Write(*answer.json(), change);
        } else {
          answer.table().AddRow(Row(session, change));
        }
      }
      return answer.wanted();
    };
    return answer.Finish(session.client().WhatIf(request_, print, session.call()));
  }

  absl::Status ReadBatch() {
    PK_ASSIGN_OR_RETURN(ChangeReader reader, ChangeReader::Open(file_, reading_));
    Batch whole;
    while (std::optional<ChangeLine> read = reader.Next()) {
      if (!read->notice.empty()) Tell("note: " + read->notice);
      PK_ASSIGN_OR_RETURN(Batch batch, std::move(read->batch));
      if (whole.changes.empty()) {
        whole = std::move(batch);  // Only the first line's expectation is about the graph as it is.
      } else {
        std::move(batch.changes.begin(), batch.changes.end(), std::back_inserter(whole.changes));
      }
    }
    if (!reader.last_notice().empty()) Tell("note: " + reader.last_notice());
    ToProto(whole, *request_.mutable_batch());
    return absl::OkStatus();
  }

  static void Write(JsonWriter& json, const v1::RouteChange& change) {
    const auto write = [&](std::string_view key, bool reachable, const v1::Route& route) {
      if (reachable) return WriteRoute(json, key, route);
      json.Null(key);
    };
    json.BeginObject().Text("node", change.node());
    write("before", change.has_before(), change.before());
    write("after", change.has_after(), change.after());
    json.EndObject();
  }

  static std::vector<std::string> Row(const Session& session, const v1::RouteChange& change) {
    return {session.Name(change.node()),
            change.has_before() ? FormatNumber(change.before().distance()) : "unreachable",
            change.has_after() ? FormatNumber(change.after().distance()) : "unreachable",
            DescribeNextHops(session, change.before().next_hops()),
            DescribeNextHops(session, change.after().next_hops())};
  }

  v1::WhatIfRequest request_;
  std::string file_;
  ReadOptions reading_;
};

}  // namespace

void AddProtectionCommands(CommandList& commands) {
  commands.Add("disjoint", "Find paths that do not fail together, of least total cost",
               std::make_unique<DisjointCommand>());
  commands.Add("detours", "For each link of the best path, find the best path without it",
               std::make_unique<DetoursCommand>());
  commands.Add("split", "Spread a bandwidth over the cheapest paths that can carry it",
               std::make_unique<SplitCommand>());
  commands.Add("backups", "Show a router's loop-free alternates and TI-LFA repairs",
               std::make_unique<BackupsCommand>());
  commands.Add("what-if", "Show the routes that some changes would move, without making them",
               std::make_unique<WhatIfCommand>());
}

}  // namespace pathkeeper::command
