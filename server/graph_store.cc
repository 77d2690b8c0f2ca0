#include "pathkeeper/server/graph_store.h"

#include <utility>

#include "spdlog/spdlog.h"

#include "pathkeeper/server/process.h"

namespace pathkeeper {
namespace {

// A round takes no further batch once it has this many changes, so that acknowledgements and events
// keep flowing under any backlog.
constexpr size_t kChangesInARound = 4096;

}  // namespace

void GraphStore::Create(const std::string& name, Network network, bool replace,
                        Done<std::shared_ptr<LiveGraph>> done) {
  auto graph =
      std::make_shared<LiveGraph>(NewGraphStamp(name), std::move(network), catalog_.environment());
  Enqueue(name, {.task = [this, graph = std::move(graph), replace, done = std::move(done)] {
            std::unique_lock lock(creation_mutex_);
            const absl::Status status = catalog_.CheckRoom(graph->identity().name, replace);
            if (status.ok()) catalog_.Put(graph);
            lock.unlock();
            if (!status.ok()) return done(status);
            const std::shared_ptr<const Snapshot> created = graph->snapshot();
            spdlog::info("loaded graph {}: {} nodes, {} links", graph->identity().name,
                         created->network.node_count(), created->network.link_count());
            ReleaseFreeMemory();
            done(graph);
          }});
}

void GraphStore::Delete(const std::string& name, Done<Stamp> done) {
  Enqueue(name, {.task = [this, name, done = std::move(done)] {
            absl::StatusOr<std::shared_ptr<LiveGraph>> graph = catalog_.Remove(name);
            if (!graph.ok()) return done(graph.status());
            const Stamp last = (*graph)->snapshot()->stamp;
            graph->reset();
            ReleaseFreeMemory();
            spdlog::info("deleted graph {}", name);
            done(last);
          }});
}

void GraphStore::Update(const std::string& name, Batch batch,
                        std::function<void(BatchResult)> done) {
  Enqueue(name, {.batch = std::move(batch), .acknowledge = std::move(done)});
}

void GraphStore::Track(const std::string& name, TreeSpec spec, Done<TrackResult> done) {
  Enqueue(name, {.task = [this, name, spec = std::move(spec), done = std::move(done)] {
            const absl::StatusOr<std::shared_ptr<LiveGraph>> graph = catalog_.Find(name);
            done(graph.ok() ? (*graph)->Track(spec) : graph.status());
          }});
}

void GraphStore::Untrack(const std::string& name, TreeSpec spec, Done<TrackResult> done) {
  Enqueue(name, {.task = [this, name, spec = std::move(spec), done = std::move(done)] {
            const absl::StatusOr<std::shared_ptr<LiveGraph>> graph = catalog_.Find(name);
            done(graph.ok() ? (*graph)->Untrack(spec) : graph.status());
          }});
}

void GraphStore::Enqueue(const std::string& name, Write write) {
  {
    const std::scoped_lock lock(queues_mutex_);
    const auto [queue, idle] = queues_.try_emplace(name);
    queue->second.push_back(std::move(write));
    if (!idle) return;
  }
  writers_.Post([this, name] { Drain(name); });
}

void GraphStore::Drain(const std::string& name) {
  {
    std::vector<Write> writes = TakeRound(name);
    writes.front().task ? writes.front().task() : ApplyRound(name, writes);
  }
  {
    const std::scoped_lock lock(queues_mutex_);
    const auto queue = queues_.find(name);
    if (queue->second.empty()) return queues_.erase(queue);
  }
  writers_.Post([this, name] { Drain(name); });  // Behind the other graphs.
}

// One task, or a run of batches.
std::vector<GraphStore::Write> GraphStore::TakeRound(const std::string& name) {
  const std::scoped_lock lock(queues_mutex_);
  std::deque<Write>& queue = queues_.find(name)->second;
  std::vector<Write> writes;
  size_t changes = 0;
  do {
    changes += 1 + queue.front().batch.changes.size();
    writes.push_back(std::move(queue.front()));
    queue.pop_front();
  } while (!writes.front().task && !queue.empty() && !queue.front().task &&
           changes < kChangesInARound);
  return writes;
}

void GraphStore::ApplyRound(const std::string& name, std::vector<Write>& writes) {
  RoundResult round;
  std::vector<Batch> batches;
  if (const absl::StatusOr<std::shared_ptr<LiveGraph>> graph = catalog_.Find(name); graph.ok()) {
    batches.reserve(writes.size());
    for (Write& write : writes) batches.push_back(std::move(write.batch));
    round = (*graph)->Apply(batches);
    metrics_.CountRepair(round.repair_seconds);
  } else {
    round.batches.resize(writes.size(), {graph.status()});
  }
  for (size_t i = 0; i < writes.size(); ++i) {
    metrics_.CountAcknowledgement(writes[i].since_arrival.seconds());
    writes[i].acknowledge(std::move(round.batches[i]));
  }
}

}  // namespace pathkeeper
