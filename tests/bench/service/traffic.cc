#include "pathkeeper/tests/bench/service/traffic.h"

#include <thread>

#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/v1/graph_service.grpc.pb.h"

namespace pathkeeper::bench {

void Track(const ServerProcess& server, std::string_view root) {
  v1::TrackTreeRequest request;
  request.set_graph("g");
  request.set_root(std::string(root));
  Must(server.client().TrackTree(request));
}

void UploadAndTrack(const ServerProcess& server, const GraphData& data) {
  Must(server.client().UploadGraph("g", data));
  Track(server, data.node_id(0));
}

std::vector<v1::StreamUpdatesRequest> DriftRequests(const GraphData& data) {
  CostDrift drift(data);
  std::vector<v1::StreamUpdatesRequest> requests(100);
  for (v1::StreamUpdatesRequest& request : requests) {
    request.set_graph("g");
    ToProto(drift.Next(kChangesInABatch), *request.mutable_batch());
  }
  return requests;
}

v1::StreamUpdatesResponse StreamBatches(const ServerProcess& server,
                                        const std::vector<v1::StreamUpdatesRequest>& requests,
                                        size_t count) {
  grpc::ClientContext context;
  const auto stream = v1::GraphService::NewStub(server.channel())->StreamUpdates(&context);
  std::thread sender([&] {
    for (size_t i = 0; i < count && stream->Write(requests[i % requests.size()]); ++i) {
    }
    stream->WritesDone();
  });
  v1::StreamUpdatesResponse response;
  size_t accepted = 0;
  while (stream->Read(&response)) accepted += size_t{!response.has_error()};
  sender.join();
  Require(stream->Finish().ok() && accepted == count, "every batch is accepted");
  return response;
}

void EnterStream(Race& race, const std::string& name, const ServerProcess& server,
                 const std::vector<v1::StreamUpdatesRequest>& requests, size_t count) {
  race.Enter(name, [&server, &requests, count](Lap& lap) {
    const Stopwatch stopwatch;
    StreamBatches(server, requests, count);
    lap.Add(stopwatch.seconds() / static_cast<double>(count * kChangesInABatch));
  });
}

void CheckTrackedTree(const ServerProcess& server) {
  const GraphData data = Must(server.client().DownloadGraph("g")).data;
  const Network network = BuildNetwork(data);
  const auto peer = peers::NewBoostDijkstra(ListArcs(network.costs().graph.view()));
  peer->GrowTree(0);
  v1::ShortestPathTreeRequest request;
  request.set_graph("g");
  request.set_root(std::string(data.node_id(0)));
  size_t right = 0;
  Must(server.client().ShortestPathTree(request, [&](const v1::ShortestPathTreeResponse& part) {
    for (const v1::Route& route : part.routes()) {
      const Weight expected = peer->distance(data.FindNode(route.node()).value());
      right += size_t{route.distance() == FromUnits(expected, network.costs().places)};
    }
    return true;
  }));
  Require(right == data.node_count(), "the server's tree has the peer's distances");
}

}  // namespace pathkeeper::bench
