// What one more graph, change, transaction, watcher or event costs. docs/operations.md works out
// larger installations from these. They are memory and CPU time, which depend little on how many
// processes share the machine.

#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "grpcpp/create_channel.h"

#include "pathkeeper/tests/bench/service/etcd_cluster.h"
#include "pathkeeper/tests/bench/service/traffic.h"
#include "pathkeeper/v1/tree_service.grpc.pb.h"

namespace pathkeeper::bench {
namespace {

constexpr const char* kCpuSeconds = "process_cpu_seconds_total";

// Runs `work`, and notes what each of so many batches cost the servers and the mean member.
void NoteCosts(Race& race, const std::string& name, const EtcdCluster& cluster,
               const ServerProcess& writer, const ServerProcess& follower, size_t batches,
               const std::function<void()>& work) {
  const auto read = [&] {
    Race::Figures now = {
        {"-writer", Scrape(MetricsAddress(writer), kCpuSeconds)},
        {"-follower", Scrape(MetricsAddress(follower), kCpuSeconds)},
        {"-bytes", Scrape(cluster.addresses()[0], "etcd_mvcc_db_total_size_in_use_in_bytes")}};
    for (const std::string& member : cluster.addresses()) {
      now["-member"] += Scrape(member, kCpuSeconds) / 3;
    }
    return now;
  };
  const Race::Figures before = read();
  const Stopwatch stopwatch;
  work();
  race.Note(name, stopwatch.seconds() / static_cast<double>(batches));
  for (const auto& [what, value] : read()) {
    race.Note(name + what, (value - before.at(what)) / static_cast<double>(batches));
  }
}

void CostsOfGraphs(Race& race) {
  constexpr size_t kGraphs = 1000;
  const GraphData data = NamedGraph("as1239");
  const EtcdCluster cluster;
  const ServerProcess writer(cluster.flags());
  const ServerProcess empty;
  const std::vector<v1::StreamUpdatesRequest> drift = DriftRequests(data);
  std::vector<v1::StreamUpdatesRequest> spread;
  for (size_t i = 0; i < 3 * kGraphs; ++i) {
    spread.push_back(drift[i / kGraphs]);
    spread.back().set_graph(absl::StrCat("g", i % kGraphs));
  }
  for (size_t i = 0; i < kGraphs; ++i) {
    v1::TrackTreeRequest track;
    track.set_graph(spread[i].graph());
    track.set_root(std::string(data.node_id(0)));
    Must(writer.client().UploadGraph(track.graph(), data));
    Must(writer.client().TrackTree(track));
  }
  UploadAndTrack(writer, data);

  const Stopwatch joining;
  const ServerProcess follower(cluster.flags());
  race.Note("join", joining.seconds());
  const ServerProcess third(cluster.flags());
  const auto stream = [&](const std::vector<v1::StreamUpdatesRequest>& requests, size_t count) {
    const v1::Header last = StreamBatches(writer, requests, count).header();
    Must(follower.client().GetGraph(last.graph(), {.min_revision = last.revision()}));
  };
  for (int round = 0; round < 3; ++round) {
    NoteCosts(race, "spread", cluster, writer, follower, spread.size(),
              [&] { stream(spread, spread.size()); });
  }
  race.Note("graph-bytes", (follower.ResidentBytes() - empty.ResidentBytes()) / kGraphs);
  for (int round = 0; round < 3; ++round) {
    NoteCosts(race, "merged", cluster, writer, follower, 10'000, [&] { stream(drift, 10'000); });
  }
  CheckTrackedTree(follower);
}

// Watchers of the first node's tree, shared out among connections and read by the caller's thread.
class Crowd {
 public:
  Crowd(const ServerProcess& server, const GraphData& data, size_t watchers, size_t connections) {
    const std::string address = server.after_ready().substr(0, server.after_ready().find(','));
    grpc::ChannelArguments arguments;
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
    arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
    for (size_t i = 0; i < connections; ++i) {
      stubs_.push_back(v1::TreeService::NewStub(
          grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments)));
    }
    v1::WatchTreeRequest request;
    request.set_graph("g");
    request.set_root(std::string(data.node_id(0)));
    request.set_heartbeat_seconds(3600);
    // One at a time, so that the memory of their first states is not counted.
    for (size_t i = 0; i < watchers; ++i) {
      Watcher& watcher = watchers_.emplace_back();
      watcher.stream = stubs_[i % stubs_.size()]->WatchTree(&watcher.context, request);
      v1::WatchTreeResponse event;
      while (event.kind() != v1::EVENT_KIND_SYNCED)
        Require(watcher.stream->Read(&event), "a state");
    }
  }
  Crowd(const Crowd&) = delete;
  Crowd& operator=(const Crowd&) = delete;
  ~Crowd() {
    for (Watcher& watcher : watchers_) watcher.context.TryCancel();
  }

  // Reads the next event of each, which must be of `revision`. Returns the routes in one.
  double Hear(uint64_t revision) {
    v1::WatchTreeResponse event;
    for (Watcher& watcher : watchers_) {
      Require(watcher.stream->Read(&event) && event.header().revision() == revision, "an event");
    }
    return event.routes_size();
  }

 private:
  struct Watcher {
    grpc::ClientContext context;
    std::unique_ptr<grpc::ClientReader<v1::WatchTreeResponse>> stream;
  };

  std::vector<std::unique_ptr<v1::TreeService::Stub>> stubs_;
  std::deque<Watcher> watchers_;
};

// Gives the first node a link that is all of one other node's route.
void AddLeaf(const ServerProcess& server, const GraphData& data, double cost) {
  const Link link{
      .id = "leaf", .source = std::string(data.node_id(0)), .target = "leaf", .cost = cost};
  Must(server.client().UpdateGraph("g", {{PutNode{{.id = "leaf"}}, PutLink{link}}}));
}

void CostsOfWatchers(Race& race) {
  constexpr size_t kWatchers = 10'000;
  constexpr size_t kConnections = 500;
  const GraphData data = NamedGraph("as1239");
  const ServerProcess server;
  UploadAndTrack(server, data);
  AddLeaf(server, data, 1);

  const double alone = server.ResidentBytes();
  Crowd few(server, data, kConnections, kConnections);
  const double connected = server.ResidentBytes();
  Crowd many(server, data, kWatchers - kConnections, 10);
  race.Note("connected-watcher-bytes", (connected - alone) / kConnections);

  CostDrift drift(data);
  uint64_t revision = 2;
  for (const std::string name : {"small", "large"}) {
    for (int round = 0; round < 7; ++round) {
      const double before = Scrape(MetricsAddress(server), kCpuSeconds);
      if (name == "small") {
        AddLeaf(server, data, 2 + round);
      } else {
        Must(server.client().UpdateGraph("g", drift.Next(kChangesInABatch)));
      }
      few.Hear(++revision);
      race.Note(name + "-routes", many.Hear(revision));
      race.Note(name, (Scrape(MetricsAddress(server), kCpuSeconds) - before) / kWatchers);
    }
  }
  race.Note("watcher-bytes", (server.ResidentBytes() - connected) / (kWatchers - kConnections));
}

const bool kGraphCostsRegistered = Register("graph-costs/as1239", CostsOfGraphs);
const bool kWatcherCostsRegistered = Register("watcher-costs/as1239", CostsOfWatchers);

}  // namespace
}  // namespace pathkeeper::bench
