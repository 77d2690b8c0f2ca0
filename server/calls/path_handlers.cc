#include "pathkeeper/server/calls/path_handlers.h"

#include <memory>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/live/convert_request.h"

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
  // About what a search keeps for each node. Its further needs come out of its budget.
  constexpr size_t kBytesANode = 48;
  PK_ASSIGN_OR_RETURN(std::shared_ptr<LiveGraph> graph, call.Read(request.graph()));
  PK_ASSIGN_OR_RETURN(Query query, FromProto(request));
  const std::shared_ptr<const Snapshot> snapshot = graph->snapshot();
  size_t bytes = snapshot->network.node_slots() * kBytesANode;
  if (request.options().has_filter() || request.options().metric() > v1::METRIC_COST) {
    bytes += 2 * snapshot->network.costs().graph.MemoryUsage();  // To build its own weights.
  }
  PK_RETURN_IF_ERROR(call.Hold(bytes));
  PK_ASSIGN_OR_RETURN(Reading reading, graph->ReadFor(query));
  return Opened<Query>{std::move(reading), std::move(query), call.NewBudget()};
}

// Hands the items of a listing to a stream in instalments, while the search goes on.
template <typename Item>
class Instalments {
 public:
  using Items = std::shared_ptr<const std::vector<Item>>;
  // Queues the items and returns the bytes that the stream now has waiting.
  using Sender = std::function<size_t(Report, Items, size_t bytes)>;

  Instalments(const Reading& reading, Budget& budget, Sender send)
      : reading_(reading), budget_(budget), send_(std::move(send)) {}

  std::vector<Item>& items() { return items_; }
  std::string_view& algorithm() { return algorithm_; }

  // Call after adding items. Returns false if the reader is so far behind that the budget is spent.
  bool Added(size_t bytes) {
    bytes_ += bytes;
    if (bytes_ < kPageBytes && since_sent_.seconds() < 0.05) return true;
    const size_t waiting = Send(reading_.MakeReport(algorithm_));
    if (!budget_.Reserve(waiting)) return false;
    budget_.Release(waiting);
    return true;
  }

  // What was found before an error is still sent.
  absl::Status Finish(const absl::StatusOr<Report>& report) {
    absl::Status status = report.status();
    status.Update(budget_.status());
    if (status.ok() || !items_.empty()) Send(report.value_or(reading_.MakeReport(algorithm_)));
    return status;
  }

 private:
  size_t Send(Report report) {
    since_sent_ = {};
    report.compute_seconds -= encoding_seconds_;
    const size_t waiting = send_(
        std::move(report), std::make_shared<const std::vector<Item>>(std::exchange(items_, {})),
        std::exchange(bytes_, 0));
    encoding_seconds_ += since_sent_.seconds();
    return waiting;
  }

  const Reading& reading_;
  Budget& budget_;
  const Sender send_;
  std::string_view algorithm_;
  std::vector<Item> items_;
  size_t bytes_ = 0;
  Stopwatch since_sent_;
  double encoding_seconds_ = 0;
};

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

}  // namespace

absl::Status Handle(Call& call, const v1::ShortestPathRequest& request,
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

absl::Status Handle(Call& call, const v1::DisjointPathsRequest& request,
                    v1::DisjointPathsResponse& response) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(const auto answer,
                      QueryDisjoint(opened.reading, opened.query, opened.budget));
  ToProto(answer, response);
  return absl::OkStatus();
}

absl::Status Handle(Call& call, const v1::SplitDemandRequest& request,
                    v1::SplitDemandResponse& response) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(call, request));
  PK_ASSIGN_OR_RETURN(const auto answer, QuerySplit(opened.reading, opened.query, opened.budget));
  ToProto(answer, response);
  return absl::OkStatus();
}

absl::Status Handle(ReplyStream<v1::KShortestPathsResponse>& stream,
                    const v1::KShortestPathsRequest& request) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(stream, request));
  PK_ASSIGN_OR_RETURN(PreparedPathQuery prepared,
                      PreparedPathQuery::Prepare(opened.reading, opened.query));
  const auto search = Share(std::move(prepared));
  Instalments<Path> out(
      search->reading(), opened.budget, [&](Report report, const auto& paths, size_t bytes) {
        const auto add = [search, paths](size_t i, v1::KShortestPathsResponse& page) {
          return AddItem(page.add_paths(), search->Name((*paths)[i]));
        };
        stream.SendItems(std::move(report), paths->size(), add, bytes);
        return stream.queued_bytes();
      });
  const auto sink = [&](const Path& path) {
    out.items().push_back(path);
    return out.Added(sizeof(Path) + path.arcs.size() * sizeof(ArcId));
  };
  const absl::StatusOr<PathsReport> result = search->Run(opened.budget, sink, &out.algorithm());
  return result.ok() ? out.Finish(result->report) : out.Finish(result.status());
}

absl::Status Handle(ReplyStream<v1::ShortestPathTreeResponse>& stream,
                    const v1::ShortestPathTreeRequest& request) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(stream, request));
  PK_ASSIGN_OR_RETURN(TreeRoutes found, QueryTree(opened.reading, opened.query, opened.budget));
  if (!found.is_tree) {
    found.report.notices.emplace_back(
        "negative two-way links make the last links no tree; ask for a path to see it whole");
  }
  const auto tree = Share(std::move(found));
  stream.SendItems(tree->report, tree->routes.size(), [tree](size_t i, auto& page) {
    page.set_not_a_tree(!tree->is_tree);
    return AddItem(page.add_routes(), tree->routes[i]);
  });
  return absl::OkStatus();
}

absl::Status Handle(ReplyStream<v1::DistanceMatrixResponse>& stream,
                    const v1::DistanceMatrixRequest& request) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(stream, request));
  PK_ASSIGN_OR_RETURN(PreparedMatrixQuery prepared,
                      PreparedMatrixQuery::Prepare(opened.reading, opened.query));
  const auto search = Share(std::move(prepared));
  size_t sent = 0;
  Instalments<MatrixCell> out(
      search->reading(), opened.budget, [&](Report report, const auto& cells, size_t bytes) {
        const auto add = [search, cells, first = sent](size_t i, v1::DistanceMatrixResponse& page) {
          return AddCell(*search, first + i, (*cells)[i], page);
        };
        stream.SendItems(std::move(report), cells->size(), add, bytes);
        sent += cells->size();
        return stream.queued_bytes();
      });
  const auto sink = [&](const MatrixRow& row) {
    out.items().insert(out.items().end(), row.cells.begin(), row.cells.end());
    return out.Added(row.cells.size_bytes());
  };
  return out.Finish(search->Run(stream.runtime().queries, opened.budget, sink, out.algorithm()));
}

absl::Status Handle(ReplyStream<v1::ReplacementPathsResponse>& stream,
                    const v1::ReplacementPathsRequest& request) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(stream, request));
  PK_ASSIGN_OR_RETURN(auto found, QueryDetours(opened.reading, opened.query, opened.budget));
  const auto answer = Share(std::move(found));
  const size_t count = answer->result.best ? 1 + answer->result.detours.size() : 0;
  stream.SendItems(answer->report, count, [answer](size_t i, auto& page) {
    return i == 0 ? AddItem(page.mutable_best(),
                            answer->reading.Name(answer->source, *answer->result.best))
                  : AddItem(page.add_detours(), *answer, i - 1);
  });
  return absl::OkStatus();
}

absl::Status Handle(ReplyStream<v1::BackupRoutesResponse>& stream,
                    const v1::BackupRoutesRequest& request) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(stream, request));
  PK_ASSIGN_OR_RETURN(auto found, QueryBackups(opened.reading, opened.query, opened.budget));
  const auto answer = Share(std::move(found));
  stream.SendItems(answer->report, answer->result.size(), [answer](size_t i, auto& page) {
    return AddItem(page.add_backups(), *answer, i);
  });
  return absl::OkStatus();
}

absl::Status Handle(ReplyStream<v1::WhatIfResponse>& stream, const v1::WhatIfRequest& request) {
  PK_ASSIGN_OR_RETURN(auto opened, OpenQuery(stream, request));
  PK_ASSIGN_OR_RETURN(const size_t bytes,
                      stream.Footprint(0, static_cast<size_t>(request.batch().changes_size())));
  PK_RETURN_IF_ERROR(stream.Hold(bytes));
  PK_ASSIGN_OR_RETURN(const Batch batch, FromProto(request.batch()));
  PK_ASSIGN_OR_RETURN(WhatIfAnswer found,
                      QueryWhatIf(opened.reading, opened.query, batch, opened.budget));
  const auto answer = Share(std::move(found));
  stream.SendItems(answer->report, answer->size(), [answer](size_t i, auto& page) {
    return AddItem(page.add_changes(), (*answer)[i]);
  });
  return absl::OkStatus();
}

}  // namespace pathkeeper
