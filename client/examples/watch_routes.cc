// Keeps a copy of one router's routes current while links fail and costs change.
//
//   watch_routes [HOST:PORT]

#include <iostream>
#include <string>
#include <vector>

#include "pathkeeper/client/library/client.h"
#include "pathkeeper/core/base/status_macros.h"

namespace {

namespace pk = pathkeeper;

constexpr char kGraph[] = "cc-example";

absl::Status CreateTriangle(const pk::client::Client& client) {
  pk::v1::CreateGraphRequest request;
  request.set_graph(kGraph);
  request.set_replace(true);
  request.set_create_missing_nodes(true);
  const auto add = [&](const std::string& source, const std::string& target, double cost) {
    pk::v1::Link& link = *request.add_links();
    link.set_id(source + target);
    link.set_source(source);
    link.set_target(target);
    link.set_cost(cost);
  };
  add("a", "b", 1);
  add("b", "c", 1);
  add("a", "c", 5);
  return client.CreateGraph(request).status();
}

void PrintRouteToC(const pk::client::RouteTable& routes) {
  std::cout << "revision " << routes.header().revision() << ": c is ";
  if (const pk::v1::Route* route = routes.Find("c")) {
    std::cout << route->distance() << " away, through " << route->next_hops(0).node() << "\n";
  } else {
    std::cout << "unreachable\n";
  }
}

absl::Status Run(const pk::client::Client& client) {
  PK_RETURN_IF_ERROR(CreateTriangle(client));
  const std::vector<pk::PatchLink> changes = {{.link = {.id = "bc"}, .cost = 2.5},
                                              {.link = {.id = "ab"}, .up = false},
                                              {.link = {.id = "ac"}, .up = false}};
  auto next = changes.begin();
  const auto report = [](const auto& result) {
    if (!result.ok()) std::cerr << "refused: " << result.status() << "\n";
  };
  const auto updates = client.StreamUpdates(kGraph, {.on_result = report});

  pk::v1::WatchTreeRequest watch;
  watch.set_graph(kGraph);
  watch.set_root("a");
  pk::client::RouteTable routes;
  PK_RETURN_IF_ERROR(client.WatchTree(watch, [&](const pk::client::TreeEvent& event) {
    routes.Apply(event);
    if (!routes.current() || event.kind == pk::client::EventKind::kHeartbeat) return true;
    PrintRouteToC(routes);
    // A real controller would send what its network reports, from another thread.
    if (next == changes.end()) return false;
    return updates->Send({.changes = {*next++}});
  }));
  PK_RETURN_IF_ERROR(updates->Finish());
  return client.DeleteGraph(kGraph).status();
}

}  // namespace

int main(int argc, char** argv) {
  pk::client::ConnectionOptions connection = pk::client::ConnectionOptionsFromEnvironment();
  if (argc > 1) connection.address = argv[1];
  const absl::Status status = Run(pk::client::Client(connection));
  if (!status.ok()) std::cerr << status << "\n";
  return status.ok() ? 0 : 1;
}
