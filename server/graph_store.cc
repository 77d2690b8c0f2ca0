#include "pathkeeper/server/graph_store.h"

#include <utility>

#include "spdlog/spdlog.h"

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/server/process.h"

namespace pathkeeper {
namespace {

// A round takes no further batch once it has this many changes, so that acknowledgements and events
// keep flowing under any backlog.
constexpr size_t kChangesInARound = 4096;
// A round that also waits for the disk takes more: half of what a stream may have under way, so
// that the other half arrives meanwhile.
constexpr size_t kChangesInADurableRound = 8192;

}  // namespace

absl::Status GraphStore::Restore(std::unique_ptr<Journal> journal, size_t snapshot_after_bytes) {
  archive_ = std::make_unique<Archive>(std::move(journal), snapshot_after_bytes,
                                       [this] { metrics_.CountJournalSnapshot(); });
  PK_RETURN_IF_ERROR(archive_->Restore(catalog_));
  ReleaseFreeMemory();
  return absl::OkStatus();
}

void GraphStore::Create(const std::string& name, Network network, bool replace,
                        Done<std::shared_ptr<LiveGraph>> done) {
  auto graph =
      std::make_shared<LiveGraph>(NewGraphStamp(name), std::move(network), catalog_.environment());
  Enqueue(name, {.task = [this, graph = std::move(graph), replace, done = std::move(done)] {
            if (const absl::Status status = Install(graph, replace); !status.ok()) {
              return done(status);
            }
            const std::shared_ptr<const Snapshot> created = graph->snapshot();
            spdlog::info("loaded graph {}: {} nodes, {} links", graph->identity().name,
                         created->network.node_count(), created->network.link_count());
            ReleaseFreeMemory();
            done(graph);
          }});
}

void GraphStore::Delete(const std::string& name, Done<Stamp> done) {
  Enqueue(name, {.task = [this, name, done = std::move(done)] {
            const absl::StatusOr<Stamp> last = Remove(name);
            if (!last.ok()) return done(last);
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
            done(Retrack(name, {spec, /*track=*/true}));
          }});
}

void GraphStore::Untrack(const std::string& name, TreeSpec spec, Done<TrackResult> done) {
  Enqueue(name, {.task = [this, name, spec = std::move(spec), done = std::move(done)] {
            done(Retrack(name, {spec, /*track=*/false}));
          }});
}

// The lock is let go while the graph is stored, so that a large one holds up no other.
absl::Status GraphStore::Install(const std::shared_ptr<LiveGraph>& graph, bool replace) {
  const std::string& name = graph->identity().name;
  std::unique_lock lock(creation_mutex_);
  PK_RETURN_IF_ERROR(catalog_.CheckRoom(name, replace, arriving_));
  if (archive_) {
    const size_t places = catalog_.Find(name).ok() ? 0 : 1;
    arriving_ += places;
    lock.unlock();
    const absl::Status stored = archive_->Create(*graph);
    lock.lock();
    arriving_ -= places;
    PK_RETURN_IF_ERROR(stored);
  }
  catalog_.Put(graph);
  return absl::OkStatus();
}

absl::StatusOr<Stamp> GraphStore::Remove(const std::string& name) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, catalog_.Find(name));
  if (archive_) PK_RETURN_IF_ERROR(archive_->Delete(*graph));
  PK_RETURN_IF_ERROR(catalog_.Remove(name).status());
  return graph->snapshot()->stamp;
}

absl::StatusOr<TrackResult> GraphStore::Retrack(const std::string& name,
                                                const TrackingChange& change) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, catalog_.Find(name));
  TrackCommit commit;
  if (archive_) commit = [&] { return archive_->Record(*graph, change); };
  absl::StatusOr<TrackResult> result = change.track
                                           ? graph->Track(change.spec, /*replaying=*/false, commit)
                                           : graph->Untrack(change.spec, commit);
  if (archive_) archive_->CompactIfDue(*graph);
  return result;
}

RoundResult GraphStore::Apply(LiveGraph& graph, const std::vector<Batch>& batches) {
  if (!archive_) return graph.Apply(batches);
  const auto commit = [&](const AcceptedRound& round) { return archive_->Record(graph, round); };
  RoundResult round = graph.Apply(batches, {.commit = commit});
  archive_->CompactIfDue(graph);
  return round;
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
           changes < (archive_ ? kChangesInADurableRound : kChangesInARound));
  return writes;
}

void GraphStore::ApplyRound(const std::string& name, std::vector<Write>& writes) {
  RoundResult round;
  std::vector<Batch> batches;
  if (const absl::StatusOr<std::shared_ptr<LiveGraph>> graph = catalog_.Find(name); graph.ok()) {
    batches.reserve(writes.size());
    for (Write& write : writes) batches.push_back(std::move(write.batch));
    round = Apply(**graph, batches);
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
