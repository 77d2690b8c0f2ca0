// The main job on a server, as a user of pathkeeper::client would write it.
//
//   remote FILE HOST:PORT

#include <iostream>
#include <string>

#include "pathkeeper/client/library/client.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/read_graph.h"

namespace {

namespace pk = pathkeeper;

constexpr char kGraph[] = "net";

absl::Status WatchFailure(const pk::client::Client& client) {
  pk::v1::WatchTreeRequest request;
  request.set_graph(kGraph);
  request.set_root("london");
  pk::client::RouteTable routes;
  absl::Status sent;
  PK_RETURN_IF_ERROR(client.WatchTree(request, [&](const pk::client::TreeEvent& event) {
    routes.Apply(event);
    if (event.kind == pk::client::EventKind::kHeartbeat) return true;
    if (const pk::v1::Route* route = routes.Find("vienna")) {
      std::cout << "tracked-tree: " << route->distance() << "\n";
    }
    if (event.kind != pk::client::EventKind::kState) return false;
    const pk::PatchLink failure = {.link = {.id = "lon-ams"}, .up = false};
    sent = client.UpdateGraph(kGraph, {.changes = {failure}}).status();
    return sent.ok();
  }));
  return sent;
}

absl::Status RankOnServer(const pk::client::Client& client) {
  pk::v1::KShortestPathsRequest request;
  request.set_graph(kGraph);
  request.set_source("london");
  request.set_target("vienna");
  request.set_k(3);
  return client.KShortestPaths(request, [](const pk::v1::KShortestPathsResponse& part) {
    for (const pk::v1::Path& path : part.paths()) std::cout << "path: " << path.cost() << "\n";
    return true;
  });
}

absl::Status Run(const std::string& path, const std::string& address) {
  const pk::client::Client client({.address = address});
  PK_ASSIGN_OR_RETURN(const pk::LoadedGraph file, pk::ReadGraphFile(path));
  PK_RETURN_IF_ERROR(client.UploadGraph(kGraph, file.data).status());
  PK_RETURN_IF_ERROR(WatchFailure(client));
  return RankOnServer(client);
}

}  // namespace

int main(int argc, char** argv) {
  const absl::Status status = argc == 3
                                  ? Run(argv[1], argv[2])
                                  : absl::InvalidArgumentError("usage: remote FILE HOST:PORT");
  if (!status.ok()) std::cerr << status << "\n";
  return status.ok() ? 0 : 1;
}
