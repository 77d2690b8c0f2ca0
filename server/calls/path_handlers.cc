// The calls of PathService.

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/live/convert_answer.h"
#include "pathkeeper/proto/live/convert_request.h"
#include "pathkeeper/server/calls/handlers.h"
#include "pathkeeper/server/calls/instalments.h"
#include "pathkeeper/server/observe/process.h"

namespace pathkeeper {
namespace {

// What every query starts from.
template <typename Query>
struct Opened {
  Reading reading;
  Query query;
  Budget budget;
};

template <typename Request,
          typename Query = decltype(FromProto(std::declval<Request>()))::value_type>
absl::StatusOr<Opened<Query>> OpenQuery(Call& call, const Request& request) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, call.Find(request.graph()));
  PK_ASSIGN_OR_RETURN(Query query, FromProto(request));
  PK_ASSIGN_OR_RETURN(Reading reading, call.Read(graph, ReadSpecOf(query)));
  return Opened<Query>{std::move(reading), std::move(query), call.NewBudget()};
}

// Adds the cell at `position`, counted row by row through the whole matrix.
size_t AddCell(const PreparedMatrixQuery& search, size_t position, const MatrixCell& cell,
               v1::DistanceMatrixResponse& page) {
  const size_t width = search.targets().size();
  const NodeIndex source = search.sources()[position / width];
  size_t bytes = 0;
  if (position % width == 0 || page.rows().empty()) {
    page.add_rows()->set_source(search.reading().NodeId(source));
    bytes = page.rows().rbegin()->ByteSizeLong() + 4;
  }
  v1::MatrixRow& row = *page.mutable_rows()->rbegin();
  row.set_more(position % width + 1 < width);
  if (cell.distance == kInfinity) return bytes;
  return bytes + AddItem(row.add_cells(), search.reading(), source,
                         search.targets()[position % width], cell);
}

template <typename T>
std::shared_ptr<const T> Share(T value) {
  return std::make_shared<const T>(std::move(value));
}

// On a graph of at most this many nodes and links, a plain path takes a few microseconds: less than
// handing it to a query thread.
constexpr size_t kSmallGraph = 5000;

bool IsQuick(const Catalog& catalog, const v1::ShortestPathRequest& request) {
  const v1::QueryOptions& options = request.options();
  if (request.constraints().ByteSizeLong() > 0 || options.filter().ByteSizeLong() > 0 ||
      options.metric() > v1::METRIC_COST ||
      !(options.algorithm().empty() || options.algorithm() == kAutoAlgorithm)) {
    return false;
  }
  const absl::StatusOr<std::shared_ptr<LiveGraph>> graph = catalog.Find(request.graph());
  if (!graph.ok()) return true;
  const std::shared_ptr<const Snapshot> snapshot = (*graph)->snapshot();
  const Network& network = snapshot->network;
  return network.node_slots() + network.link_slots() <= kSmallGraph &&
         !network.costs().graph.view().has_negative_arcs();
}

absl::Status HandleShortestPath(Call& call, const v1::ShortestPathRequest& request,
                                v1::ShortestPathResponse& response) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(const PreparedPathQuery search,
                      PreparedPathQuery::Prepare(opened.reading, opened.query));
  std::optional<Path> best;
  PK_ASSIGN_OR_RETURN(const PathsReport result, search.Run(opened.budget, [&](const Path& path) {
    best = path;
    return true;
  }));
  ToProto(result.report, *response.mutable_header());
  if (best) ToProto(search.Name(*best), *response.mutable_path());
  response.set_legs_overlap(result.legs_overlap);
  return absl::OkStatus();
}

absl::Status HandleDisjointPaths(Call& call, const v1::DisjointPathsRequest& request,
                                 v1::DisjointPathsResponse& response) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(const auto answer,
                      QueryDisjoint(opened.reading, opened.query, opened.budget));
  ToProto(answer, response);
  return absl::OkStatus();
}

absl::Status HandleSplitDemand(Call& call, const v1::SplitDemandRequest& request,
                               v1::SplitDemandResponse& response) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(const auto answer, QuerySplit(opened.reading, opened.query, opened.budget));
  ToProto(answer, response);
  return absl::OkStatus();
}

absl::Status HandleKShortestPaths(Call& call, const v1::KShortestPathsRequest& request,
                                  Replies<v1::KShortestPathsResponse> replies) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(PreparedPathQuery prepared,
                      PreparedPathQuery::Prepare(opened.reading, opened.query));
  const auto search = std::make_shared<PreparedPathQuery>(std::move(prepared));
  Instalments<Path> out(
      search->reading(), opened.budget, [&](Report report, const auto& paths, size_t bytes) {
        const auto add = [search, paths](size_t i, v1::KShortestPathsResponse& page) {
          return AddItem(page.add_paths(), search->Name((*paths)[i]));
        };
        replies.SendItems(std::move(report), paths->size(), add, bytes);
        return replies.queued_bytes();
      });
  const auto sink = [&](const Path& path) {
    out.items().push_back(path);
    return out.Added(sizeof(Path) + path.arcs.size() * sizeof(ArcId));
  };
  const absl::StatusOr<PathsReport> result = search->Run(opened.budget, sink, &out.algorithm());
  search->ReturnTrees();
  return result.ok() ? out.Finish(result->report) : out.Finish(result.status());
}

absl::Status HandleShortestPathTree(Call& call, const v1::ShortestPathTreeRequest& request,
                                    Replies<v1::ShortestPathTreeResponse> replies) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(TreeRoutes found, QueryTree(opened.reading, opened.query, opened.budget));
  if (!found.is_tree) {
    found.report.notices.emplace_back(
        "negative two-way links make the last links no tree; ask for a path to see it whole");
  }
  const auto tree = Share(std::move(found));
  replies.SendItems(
      tree->report, tree->routes.size(),
      [tree](size_t i, auto& page) {
        page.set_not_a_tree(!tree->is_tree);
        return AddItem(page.add_routes(), tree->routes[i]);
      },
      tree->routes.MemoryUsage());
  return absl::OkStatus();
}

absl::Status HandleDistanceMatrix(Call& call, const v1::DistanceMatrixRequest& request,
                                  Replies<v1::DistanceMatrixResponse> replies) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(PreparedMatrixQuery prepared,
                      PreparedMatrixQuery::Prepare(opened.reading, opened.query));
  const auto search = Share(std::move(prepared));
  size_t sent = 0;
  Instalments<MatrixCell> out(
      search->reading(), opened.budget, [&](Report report, const auto& cells, size_t bytes) {
        const auto add = [search, cells, first = sent](size_t i, v1::DistanceMatrixResponse& page) {
          return AddCell(*search, first + i, (*cells)[i], page);
        };
        replies.SendItems(std::move(report), cells->size(), add, bytes);
        sent += cells->size();
        return replies.queued_bytes();
      });
  const auto sink = [&](const MatrixRow& row) {
    out.items().insert(out.items().end(), row.cells.begin(), row.cells.end());
    return out.Added(row.cells.size_bytes());
  };
  LanePool::Lane helpers(call.runtime().queries, request.graph(), AvailableCores());
  return out.Finish(search->Run(helpers, opened.budget, sink, out.algorithm()));
}

absl::Status HandleReplacementPaths(Call& call, const v1::ReplacementPathsRequest& request,
                                    Replies<v1::ReplacementPathsResponse> replies) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(auto found, QueryDetours(opened.reading, opened.query, opened.budget));
  const auto answer = Share(std::move(found));
  const size_t count = answer->result.best ? 1 + answer->result.detours.size() : 0;
  replies.SendItems(answer->report, count, [answer](size_t i, auto& page) {
    return i == 0 ? AddItem(page.mutable_best(),
                            answer->reading.Name(answer->source, *answer->result.best))
                  : AddItem(page.add_detours(), *answer, i - 1);
  });
  return absl::OkStatus();
}

absl::Status HandleBackupRoutes(Call& call, const v1::BackupRoutesRequest& request,
                                Replies<v1::BackupRoutesResponse> replies) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(auto found, QueryBackups(opened.reading, opened.query, opened.budget));
  const auto answer = Share(std::move(found));
  replies.SendItems(answer->report, answer->result.size(), [answer](size_t i, auto& page) {
    return AddItem(page.add_backups(), *answer, i);
  });
  return absl::OkStatus();
}

absl::Status HandleWhatIf(Call& call, const v1::WhatIfRequest& request,
                          Replies<v1::WhatIfResponse> replies) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(const Batch batch, FromProto(request.batch()));
  PK_ASSIGN_OR_RETURN(WhatIfAnswer found,
                      QueryWhatIf(opened.reading, opened.query, batch, opened.budget));
  const auto answer = Share(std::move(found));
  replies.SendItems(answer->report, answer->size(), [answer](size_t i, auto& page) {
    return AddItem(page.add_changes(), (*answer)[i]);
  });
  return absl::OkStatus();
}

}  // namespace

std::vector<Method> PathMethods() {
  return {
      QueryRow(HandleShortestPath, IsQuick),
      StreamRow(HandleKShortestPaths),
      StreamRow(HandleShortestPathTree),
      StreamRow(HandleDistanceMatrix),
      QueryRow(HandleDisjointPaths),
      StreamRow(HandleReplacementPaths),
      QueryRow(HandleSplitDemand),
      StreamRow(HandleBackupRoutes),
      StreamRow(HandleWhatIf),
  };
}

}  // namespace pathkeeper
