// What one graph's hard work does to another graph, and how soon that work stops when told to.

#include <array>
#include <atomic>
#include <functional>
#include <future>
#include <string>
#include <thread>
#include <vector>

#include "pathkeeper/core/base/stopwatch.h"
#include "pathkeeper/core/generate/generate.h"
#include "pathkeeper/tests/bench/inputs.h"
#include "pathkeeper/tests/bench/race.h"
#include "pathkeeper/tests/bench/scratch_folder.h"
#include "pathkeeper/tests/bench/service/server_process.h"
#include "pathkeeper/tests/bench/service/traffic.h"
#include "pathkeeper/v1/graph_service.grpc.pb.h"
#include "pathkeeper/v1/tree_service.grpc.pb.h"

namespace pathkeeper::bench {
namespace {

constexpr int kHardNodes = 400;

// A grid whose every tree takes tens of milliseconds, because of its negative two-way links.
void UploadHardGraph(const client::Client& client) {
  Must(client.UploadGraph("hard",
                          Must(GenerateGraph("grid", {.nodes = kHardNodes, .min_cost = 100}))));
  Batch batch;
  for (int i = 0; i < 33; ++i) {
    batch.changes.emplace_back(
        PutLink{{"", std::to_string(1 + 6 * i), std::to_string(kHardNodes - 6 * i), -1}});
  }
  Must(client.UpdateGraph("hard", batch));
}

v1::TrackTreeRequest AllRootsOf(const std::string& graph) {
  v1::TrackTreeRequest request;
  request.set_graph(graph);
  request.set_all_roots(true);
  return request;
}

// Times the updates, queries and events of the graph "g", one after another.
class Bystander {
 public:
  explicit Bystander(const ServerProcess& server) : server_(server) {
    const GraphData data = NamedGraph("as1239");
    UploadAndTrack(server, data);
    updates_ = DriftRequests(data);
    query_.set_graph("g");
    query_.set_root(std::string(data.node_id(1)));
    v1::WatchTreeRequest request;
    request.set_graph("g");
    request.set_root(std::string(data.node_id(0)));
    request.set_heartbeat_seconds(0.1);
    watch_ = v1::TreeService::NewStub(server.channel())->WatchTree(&watch_context_, request);
    stream_ = v1::GraphService::NewStub(server.channel())->StreamUpdates(&update_context_);
  }
  ~Bystander() {
    watch_context_.TryCancel();
    update_context_.TryCancel();
  }

  // Notes the 99th percentile of each, over five seconds.
  void Measure(Race& race, const std::string& name) {
    std::vector<double> updates;
    std::vector<double> events;
    std::vector<double> queries;
    for (const Stopwatch all; all.seconds() < 5;) {
      const Stopwatch since_sent;
      stream_->Write(updates_[sent_++ % updates_.size()]);
      v1::StreamUpdatesResponse acknowledgement;
      Require(stream_->Read(&acknowledgement) && !acknowledgement.has_error(),
              "a batch is accepted");
      updates.push_back(since_sent.seconds());
      v1::WatchTreeResponse event;
      while (event.header().revision() < acknowledgement.header().revision()) {
        Require(watch_->Read(&event), "the watch goes on");
      }
      if (event.kind() == v1::EVENT_KIND_UPDATE) events.push_back(since_sent.seconds());

      const Stopwatch since_asked;
      Must(server_.client().ShortestPathTree(query_, [](const auto&) { return true; }));
      queries.push_back(since_asked.seconds());
      // With a pause, a stall is not outnumbered by the quick requests between stalls.
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    race.Note(name + "-update", Quantile(updates, 0.99));
    race.Note(name + "-event", Quantile(events, 0.99));
    race.Note(name + "-query", Quantile(queries, 0.99));
  }

  // The same while `threads` each run `work` again and again. It may fail once `stop` is requested.
  void MeasureBeside(
      Race& race, const std::string& name, int threads,
      const std::function<absl::Status(int thread, const client::CallOptions&)>& work) {
    const std::stop_source stop;
    std::vector<std::future<absl::Status>> workers;
    workers.reserve(static_cast<size_t>(threads));
    for (int thread = 0; thread < threads; ++thread) {
      workers.push_back(std::async(std::launch::async, [&, thread] {
        absl::Status status;
        while (status.ok() && !stop.stop_requested())
          status = work(thread, {.stop = stop.get_token()});
        return stop.stop_requested() ? absl::OkStatus() : status;
      }));
    }
    Measure(race, name);
    stop.request_stop();
    for (std::future<absl::Status>& worker : workers) Must(worker.get());
  }

 private:
  const ServerProcess& server_;
  std::vector<v1::StreamUpdatesRequest> updates_;
  size_t sent_ = 0;
  v1::ShortestPathTreeRequest query_;
  grpc::ClientContext watch_context_;
  grpc::ClientContext update_context_;
  std::unique_ptr<grpc::ClientReader<v1::WatchTreeResponse>> watch_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::StreamUpdatesRequest, v1::StreamUpdatesResponse>>
      stream_;
};

void RaceIsolation(Race& race, const std::vector<std::string>& flags) {
  const ServerProcess server(flags);
  const client::Client other(client::ConnectionOptions{.address = server.address()});
  const GraphData ny = NamedGraph("ny");
  Bystander bystander(server);
  bystander.Measure(race, "idle");

  bystander.MeasureBeside(race, "loading", 1, [&](int, const client::CallOptions&) {
    return other.UploadGraph("ny", ny, {.replace = true}).status();
  });

  CostDrift drift(ny);
  const std::array batches = {drift.Next(100'000), drift.Next(100'000)};
  size_t sent = 0;
  bystander.MeasureBeside(race, "updating", 1, [&](int, const client::CallOptions&) {
    return other.UpdateGraph("ny", batches[sent++ % 2]).status();
  });

  v1::KShortestPathsRequest slow;
  slow.set_graph("ny");
  slow.set_source(std::string(ny.node_id(0)));
  slow.set_target(std::string(ny.node_id(ny.node_count() - 1)));
  slow.set_k(100'000);
  slow.mutable_options()->set_algorithm("yen");
  bystander.MeasureBeside(race, "searching", 32, [&](int, const client::CallOptions& options) {
    return other.KShortestPaths(slow, [](const auto&) { return true; }, options);
  });

  UploadHardGraph(other);
  Must(other.TrackTree(AllRootsOf("hard")));
  std::atomic<int> cost = 100;
  bystander.MeasureBeside(
      race, "repairing", 17, [&](int thread, const client::CallOptions& options) {
        if (thread == 0)
          return other.UpdateGraph("hard", {{PatchLink{{"l0"}, ++cost}}}, options).status();
        v1::ShortestPathTreeRequest tree;
        tree.set_graph("hard");
        tree.set_root(std::to_string(thread));
        return other.ShortestPathTree(tree, [](const auto&) { return true; }, options);
      });
}

// The graph's next write waits for the tracking, and so tells when that has stopped.
void RaceStopping(Race& race) {
  const ServerProcess server;
  UploadHardGraph(server.client());
  Must(server.client().UploadGraph("grid", Must(GenerateGraph("grid", {.nodes = 10'000}))));
  for (const std::string graph : {"hard", "grid"}) {
    std::vector<double> seconds;
    for (int i = 0; i < 10; ++i) {
      const absl::Time deadline = absl::Now() + absl::Milliseconds(200);
      Require(absl::IsDeadlineExceeded(
                  server.client().TrackTree(AllRootsOf(graph), {.deadline = deadline}).status()),
              "the tracking outlasts its deadline");
      Must(server.client().UpdateGraph(graph, {{PatchLink{{"l0"}, 100 + i}}}));
      seconds.push_back(absl::ToDoubleSeconds(absl::Now() - deadline));
    }
    race.Note(graph, Quantile(seconds, 1));
  }
}

const bool kInMemoryRegistered =
    Register("isolation/memory", [](Race& race) { RaceIsolation(race, {}); });
const bool kOnDiskRegistered = Register("isolation/journal", [](Race& race) {
  const ScratchFolder folder;
  RaceIsolation(race, {"--data-dir", folder.path()});
});
const bool kStoppingRegistered = Register("isolation/stopping", RaceStopping);

}  // namespace
}  // namespace pathkeeper::bench
