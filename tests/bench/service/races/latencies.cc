// How long one update takes, as its sender and a watcher see it.

#include <atomic>
#include <future>
#include <thread>
#include <vector>

#include "pathkeeper/tests/bench/service/traffic.h"
#include "pathkeeper/v1/graph_service.grpc.pb.h"
#include "pathkeeper/v1/tree_service.grpc.pb.h"

namespace pathkeeper::bench {
namespace {

// One batch at a time. Each changes so many links that it moves some route.
void RaceEvents(Race& race) {
  const GraphData data = NamedGraph("as1239");
  const std::vector<v1::StreamUpdatesRequest> updates = DriftRequests(data);
  const ServerProcess server;
  UploadAndTrack(server, data);

  v1::WatchTreeRequest request;
  request.set_graph("g");
  request.set_root(std::string(data.node_id(0)));
  request.set_heartbeat_seconds(0.1);
  grpc::ClientContext watch_context;
  const auto watch = v1::TreeService::NewStub(server.channel())->WatchTree(&watch_context, request);
  v1::WatchTreeResponse event;
  while (watch->Read(&event) && event.kind() != v1::EVENT_KIND_SYNCED) {
  }
  grpc::ClientContext update_context;
  const auto stream = v1::GraphService::NewStub(server.channel())->StreamUpdates(&update_context);

  std::vector<double> seconds;
  for (size_t i = 0; i < 5'000; ++i) {
    const Stopwatch stopwatch;
    stream->Write(updates[i % updates.size()]);
    do {
      Require(watch->Read(&event), "the watch goes on");
    } while (event.header().revision() < i + 2);
    if (event.kind() == v1::EVENT_KIND_UPDATE) seconds.push_back(stopwatch.seconds());
    v1::StreamUpdatesResponse acknowledgement;
    Require(stream->Read(&acknowledgement) && !acknowledgement.has_error(), "a batch is accepted");
  }
  race.Note("median", Quantile(seconds, 0.5));
  race.Note("p99", Quantile(seconds, 0.99));
  watch_context.TryCancel();
  update_context.TryCancel();
}

void RaceBesideQuery(Race& race) {
  const GraphData data = NamedGraph("ny");
  const ServerProcess server;
  UploadAndTrack(server, data);
  CostDrift drift(data);
  const auto update_until = [&](Lap& lap, auto finished) {
    Lap updates;
    while (!finished()) {
      const Batch batch = drift.Next(1);
      updates.Time([&] { Must(server.client().UpdateGraph("g", batch)); });
    }
    lap.Add(Quantile(updates.seconds(), 0.5));
  };

  v1::KShortestPathsRequest slow;
  slow.set_graph("g");
  slow.set_source(std::string(data.node_id(0)));
  slow.set_target(std::string(data.node_id(data.node_count() - 1)));
  slow.set_k(100'000);
  slow.mutable_options()->set_algorithm("yen");
  race.Enter("idle", [&](Lap& lap) {
    update_until(lap, [stopwatch = Stopwatch()] { return stopwatch.seconds() > 1; });
  });
  race.Enter("busy", [&](Lap& lap) {
    std::future<absl::Status> query = std::async(std::launch::async, [&] {
      return server.client().KShortestPaths(slow, [](const auto&) { return true; },
                                            {.deadline = absl::Now() + absl::Seconds(3)});
    });
    update_until(
        lap, [&] { return query.wait_for(std::chrono::seconds(0)) == std::future_status::ready; });
    Require(absl::IsDeadlineExceeded(query.get()), "the query runs all the while");
  });
  race.Run(3);
  CheckTrackedTree(server);
}

const bool kEventsRegistered = Register("events/as1239", RaceEvents);
const bool kBesideRegistered = Register("beside-query/ny", RaceBesideQuery);

}  // namespace
}  // namespace pathkeeper::bench
