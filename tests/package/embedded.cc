// The main job inside one process, as a user of pathkeeper::live would write it.
//
//   embedded FILE

#include <iostream>
#include <string>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/live/catalog.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/core/query/path_query.h"
#include "pathkeeper/core/query/tree_query.h"

namespace {

namespace pk = pathkeeper;

absl::Status PrintRouteToVienna(const pk::LiveGraph& graph) {
  pk::Budget budget;
  const pk::TreeQuery query = {.root = "london"};
  PK_ASSIGN_OR_RETURN(const pk::Reading reading, graph.ReadFor(query));
  PK_ASSIGN_OR_RETURN(const pk::TreeRoutes tree, pk::QueryTree(reading, query, budget));
  for (size_t i = 0; i < tree.routes.size(); ++i) {
    if (const pk::Route route = tree.routes[i]; route.node == "vienna") {
      std::cout << tree.report.algorithm << ": " << route.distance << "\n";
    }
  }
  return absl::OkStatus();
}

absl::Status PrintBestPaths(const pk::LiveGraph& graph) {
  const pk::PathQuery query = {.source = "london", .target = "vienna", .k = 3};
  PK_ASSIGN_OR_RETURN(const pk::Reading reading, graph.ReadFor(query));
  PK_ASSIGN_OR_RETURN(const pk::PreparedPathQuery search,
                      pk::PreparedPathQuery::Prepare(reading, query));
  const auto print = [&](const pk::Path& path) {
    std::cout << "path: " << search.Name(path).cost << "\n";
    return true;
  };
  pk::Budget budget;
  return search.Run(budget, print).status();
}

absl::Status Run(const std::string& path) {
  const pk::Limits limits;
  PK_ASSIGN_OR_RETURN(const pk::LoadedGraph file, pk::ReadGraphFile(path));
  pk::NetworkBuilder builder(limits);
  PK_RETURN_IF_ERROR(builder.AddAll(file.data));
  PK_ASSIGN_OR_RETURN(pk::Network network, builder.Finish());

  pk::Executor this_thread;
  pk::LiveGraph graph(pk::NewGraphStamp("net"), std::move(network),
                      {.limits = limits, .repairs = this_thread, .watchers = this_thread});
  PK_RETURN_IF_ERROR(graph.Track({.root = "london"}).status());
  PK_RETURN_IF_ERROR(PrintRouteToVienna(graph));

  const pk::PatchLink failure = {.link = {.id = "lon-ams"}, .up = false};
  const std::vector<pk::Batch> batches = {{.changes = {failure}}};
  PK_RETURN_IF_ERROR(graph.Apply(batches).batches.front().status);
  PK_RETURN_IF_ERROR(PrintRouteToVienna(graph));
  return PrintBestPaths(graph);
}

}  // namespace

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 2 ? Run(argv[1]) : absl::InvalidArgumentError("usage: embedded FILE");
  if (!status.ok()) std::cerr << status << "\n";
  return status.ok() ? 0 : 1;
}
