// Calls and changes a second, against handlers that do nothing.

#include <array>
#include <fstream>
#include <memory>
#include <vector>

#include "grpcpp/completion_queue.h"

#include "pathkeeper/tests/bench/scratch_folder.h"
#include "pathkeeper/tests/bench/service/traffic.h"
#include "pathkeeper/v1/path_service.grpc.pb.h"

namespace pathkeeper::bench {
namespace {

constexpr size_t kCallsInFlight = 32;

// Asks for each path once, and returns the replies.
std::vector<v1::ShortestPathResponse> AskForPaths(
    const ServerProcess& server, const std::vector<v1::ShortestPathRequest>& requests) {
  struct Pending {
    grpc::ClientContext context;
    grpc::Status status;
  };
  const auto stub = v1::PathService::NewStub(server.channel());
  grpc::CompletionQueue queue;
  std::vector<v1::ShortestPathResponse> replies(requests.size());
  size_t answered = 0;
  for (size_t sent = 0, ended = 0; ended < requests.size();) {
    if (sent < requests.size() && sent - ended < kCallsInFlight) {
      auto* const call = new Pending;
      stub->AsyncShortestPath(&call->context, requests[sent], &queue)
          ->Finish(&replies[sent], &call->status, call);
      ++sent;
    } else {
      void* tag = nullptr;
      bool ok = false;
      queue.Next(&tag, &ok);
      answered += size_t{std::unique_ptr<Pending>(static_cast<Pending*>(tag))->status.ok()};
      ++ended;
    }
  }
  Require(answered == requests.size(), "every call succeeds");
  return replies;
}

std::vector<v1::ShortestPathRequest> PathRequests(const GraphData& data) {
  std::vector<v1::ShortestPathRequest> requests;
  for (const NodePair pair : RandomPairs(data.node_count(), 2'000)) {
    v1::ShortestPathRequest& request = requests.emplace_back();
    request.set_graph("g");
    request.set_source(std::string(data.node_id(pair.source)));
    request.set_target(std::string(data.node_id(pair.target)));
  }
  return requests;
}

v1::ShortestPathResponse OfMedianSize(std::vector<v1::ShortestPathResponse> replies) {
  std::ranges::sort(replies, {}, &v1::ShortestPathResponse::ByteSizeLong);
  return replies[replies.size() / 2];
}

void RaceRates(Race& race) {
  const GraphData data = NamedGraph("as1239");
  const std::vector<v1::ShortestPathRequest> queries = PathRequests(data);
  const std::vector<v1::StreamUpdatesRequest> updates = DriftRequests(data);
  const ServerProcess ours;
  UploadAndTrack(ours, data);

  const ScratchFolder folder;
  const std::vector<std::string> replies = {folder.path() + "/path", folder.path() + "/ack"};
  std::ofstream(replies[0]) << OfMedianSize(AskForPaths(ours, queries)).SerializeAsString();
  std::ofstream(replies[1]) << StreamBatches(ours, updates, 1).SerializeAsString();
  const ServerProcess idle("idle_server", replies);

  const auto enter_queries = [&](const char* name, const ServerProcess& server) {
    race.Enter(name, [&](Lap& lap) {
      const Stopwatch stopwatch;
      AskForPaths(server, queries);
      lap.Add(stopwatch.seconds() / static_cast<double>(queries.size()));
    });
  };
  enter_queries("path", ours);
  enter_queries("path-idle", idle);
  race.Run(60);  // Many short laps, since the machine's speed changes within a second.
  EnterStream(race, "change", ours, updates, 5'000);
  EnterStream(race, "change-idle", idle, updates, 5'000);
  race.Run(7);
  CheckTrackedTree(ours);
}

const bool kRatesRegistered = Register("rates/as1239", RaceRates);

}  // namespace
}  // namespace pathkeeper::bench
