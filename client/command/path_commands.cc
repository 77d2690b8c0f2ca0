// path, paths and matrix.

#include <memory>
#include <string>

#include "pathkeeper/client/command/answer.h"
#include "pathkeeper/client/command/shared_flags.h"
#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper::command {
namespace {

class PathCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareEnds(syntax, request_);
    syntax.Flag("--verify", Switch([this] { request_.set_verify(true); }),
                "Have the server check the answer against its optimality certificate");
    DeclareQueryOptions(syntax, Job::kPath, *request_.mutable_options());
    DeclareConstraints(syntax, *request_.mutable_constraints());
    syntax.Example("pathkeeper path net london vienna");
    syntax.Example("pathkeeper path net london vienna --metric delay --exclude-node frankfurt");
    syntax.Example("pathkeeper path net london vienna --via milan --max-hops 5");
  }

 private:
  absl::Status Ask(Session& session) override {
    PK_ASSIGN_OR_RETURN(const auto response,
                        session.client().ShortestPath(request_, session.call()));
    PathsAnswer answer(session, request_.options().metric());
    answer.Begin(response.header());
    if (response.has_path()) answer.Add(response.path());
    return answer.Finish(absl::OkStatus(), [&] {
      if (answer.json() != nullptr && request_.constraints().waypoints_size() > 0) {
        answer.json()->Bool("legs_overlap", response.legs_overlap());
      }
    });
  }

  v1::ShortestPathRequest request_;
};

class PathsCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareEnds(syntax, request_);
    syntax
        .Flag("-k", Count([this](uint32_t k) { request_.set_k(k); }),
              "At most this many (required)")
        .Required();
    syntax.Flag("--walks", Switch([this] { request_.set_walks(true); }),
                "List walks, which may repeat nodes and links");
    syntax.Flag("--max-cost", Number("COST", [this](double most) { request_.set_max_cost(most); }),
                "List none that costs more");
    syntax.Flag("--costs-only", Switch([this] { request_.set_costs_only(true); }),
                "Leave the nodes and links out");
    DeclareQueryOptions(syntax, Job::kRanking, *request_.mutable_options());
    DeclareConstraints(syntax, *request_.mutable_constraints());
    syntax.Example("pathkeeper paths net london vienna -k 3");
    syntax.Example("pathkeeper paths net london vienna -k 5 --metric hops --tie-break delay");
    syntax.Example("pathkeeper paths net london paris -k 100 --walks --max-cost 30");
  }

 private:
  absl::Status Ask(Session& session) override {
    PathsAnswer answer(session, request_.options().metric());
    const auto print = [&](const v1::KShortestPathsResponse& part) {
      answer.Begin(part.header());
      for (const v1::Path& path : part.paths()) answer.Add(path);
      return answer.wanted();
    };
    return answer.Finish(session.client().KShortestPaths(request_, print, session.call()));
  }

  v1::KShortestPathsRequest request_;
};

class MatrixCommand final : public Query {
 public:
  void Declare(Syntax& syntax) override {
    DeclareGraph(syntax, request_.mutable_graph());
    syntax
        .Flag("--from",
              Text("NODE", [this](const std::string& node) { request_.add_sources(node); }),
              "A source; by default, every node")
        .Repeatable();
    syntax
        .Flag("--to", Text("NODE", [this](const std::string& node) { request_.add_targets(node); }),
              "A target; by default, every node")
        .Repeatable();
    DeclareQueryOptions(syntax, Job::kMatrix, *request_.mutable_options());
    syntax.Example("pathkeeper matrix net --json");
    syntax.Example("pathkeeper matrix net --from london --from madrid --to vienna --metric delay");
  }

 private:
  absl::Status Ask(Session& session) override {
    Answer answer(
        session,
        {"rows", {{"FROM"}, {"TO"}, {"DISTANCE", true}, {"NEXT HOP"}}, "no target can be reached"});
    const auto print = [&](const v1::DistanceMatrixResponse& part) {
      answer.Begin(part.header());
      for (const v1::MatrixRow& row : part.rows()) {
        if (answer.json() != nullptr) {
          WriteRow(*answer.json(), row);
        } else {
          PrintRow(session, answer.table(), row);
        }
      }
      return answer.wanted();
    };
    const absl::Status status = session.client().DistanceMatrix(request_, print, session.call());
    if (row_is_open_) answer.json()->EndArray().EndObject();
    return answer.Finish(status);
  }

  void WriteRow(JsonWriter& json, const v1::MatrixRow& row) {
    if (!row_is_open_) json.BeginObject().Text("source", row.source()).BeginArray("cells");
    for (const v1::MatrixCell& cell : row.cells()) {
      json.BeginObject().Text("target", cell.target()).Number("distance", cell.distance());
      if (cell.has_next_hop()) {
        WriteNextHop(json, "next_hop", cell.next_hop());
      } else {
        json.Null("next_hop");
      }
      json.EndObject();
    }
    row_is_open_ = row.more();
    if (!row_is_open_) json.EndArray().EndObject();
  }

  static void PrintRow(const Session& session, Table& table, const v1::MatrixRow& row) {
    for (const v1::MatrixCell& cell : row.cells()) {
      table.AddRow({session.Name(row.source()), session.Name(cell.target()),
                    FormatNumber(cell.distance()),
                    cell.has_next_hop() ? DescribeNextHop(session, cell.next_hop()) : ""});
    }
  }

  v1::DistanceMatrixRequest request_;
  bool row_is_open_ = false;
};

}  // namespace

void AddPathCommands(CommandList& commands) {
  commands.Add("path", "Find the shortest path between two nodes", std::make_unique<PathCommand>());
  commands.Add("paths", "List the k shortest paths or walks, cheapest first",
               std::make_unique<PathsCommand>());
  commands.Add("matrix", "Find the distance and a next hop for many pairs",
               std::make_unique<MatrixCommand>());
}

}  // namespace pathkeeper::command
