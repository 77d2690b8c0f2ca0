#include "pathkeeper/server/store/graph_store.h"

#include <utility>

#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/allocator.h"
#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

// A round takes no further batch once it has this many changes, so that acknowledgements and events
// keep flowing under any backlog.
constexpr size_t kChangesInARound = 4096;
// A round that also waits for the disk takes more: half of what a stream may have under way, so
// that the other half arrives meanwhile.
constexpr size_t kChangesInADurableRound = 8192;

RoundResult RefuseAll(size_t batches, const absl::Status& status, const Stamp& standing = {}) {
  return {.batches = std::vector(batches, BatchResult{status, {standing}})};
}

}  // namespace

GraphStore::GraphStore(Catalog& catalog, Executor& writers, StoreObserver observer)
    : catalog_(catalog),
      writers_(writers),
      observer_(std::move(observer)),
      waiters_(catalog, [this](const std::string& name, RevisionWaiters::Done done) {
        replica_ ? replica_->Refresh(name, std::move(done)) : done(absl::OkStatus());
      }) {}

void GraphStore::KeepIn(std::unique_ptr<Journal> journal, SnapshotRule rule) {
  archive_ = std::make_unique<Archive>(std::move(journal), rule, observer_.compacted);
}

void GraphStore::ShareIn(std::unique_ptr<SharedJournal> journal, SnapshotRule rule) {
  SharedJournal& shared = *journal;
  KeepIn(std::move(journal), rule);
  replica_ = std::make_unique<Replica>(shared, *archive_, catalog_, observer_,
                                       [this](const std::string& name) { Enqueue(name, {}); });
}

absl::Status GraphStore::Restore() {
  PK_RETURN_IF_ERROR(replica_ ? replica_->Join() : archive_->Restore(catalog_));
  ReleaseFreeMemory();
  return absl::OkStatus();
}

template <typename Function>
std::invoke_result_t<Function> GraphStore::Persist(const std::string& name, Function write) {
  if (!replica_) return write();
  std::invoke_result_t<Function> result;
  PK_RETURN_IF_ERROR(replica_->Write(name, /*catch_up_first=*/true, [&](bool /*fresh*/) {
    result = write();
    return result.status();
  }));
  return result;
}

void GraphStore::Create(const std::string& name, Network network, bool replace,
                        Done<std::shared_ptr<LiveGraph>> done) {
  auto graph =
      std::make_shared<LiveGraph>(NewGraphStamp(name), std::move(network), catalog_.environment());
  Enqueue(name, Write{.task = [this, graph = std::move(graph), replace, done = std::move(done)] {
            const auto installed =
                Persist(graph->identity().name, [&] { return Install(graph, replace); });
            if (!installed.ok()) return done(installed);
            const std::shared_ptr<const Snapshot> created = graph->snapshot();
            spdlog::info("loaded graph {}: {} nodes, {} links", graph->identity().name,
                         created->network.node_count(), created->network.link_count());
            ReleaseFreeMemory();
            done(graph);
          }});
}

void GraphStore::Delete(const std::string& name, Done<Stamp> done) {
  Enqueue(name, Write{.task = [this, name, done = std::move(done)] {
            const absl::StatusOr<Stamp> last = Persist(name, [&] { return Remove(name); });
            if (!last.ok()) return done(last);
            ReleaseFreeMemory();
            spdlog::info("deleted graph {}", name);
            done(last);
          }});
}

void GraphStore::Update(const std::string& name, Batch batch,
                        std::function<void(BatchResult)> done) {
  Enqueue(name, Write{.batch = std::move(batch), .acknowledge = std::move(done)});
}

void GraphStore::Track(const std::string& name, TreeSpec spec, Done<TrackResult> done,
                       const Budget::Limits& caller) {
  Enqueue(name, Write{.task = [this, name, caller, spec = std::move(spec), done = std::move(done)] {
            done(Persist(name, [&] { return Retrack(name, {spec, /*track=*/true}, caller); }));
          }});
}

void GraphStore::Untrack(const std::string& name, TreeSpec spec, Done<TrackResult> done) {
  Enqueue(name, Write{.task = [this, name, spec = std::move(spec), done = std::move(done)] {
            done(Persist(name, [&] { return Retrack(name, {spec, /*track=*/false}); }));
          }});
}

// The lock is let go while the graph is stored, so that a large one holds up no other.
absl::StatusOr<std::shared_ptr<LiveGraph>> GraphStore::Install(
    const std::shared_ptr<LiveGraph>& graph, bool replace) {
  const std::string& name = graph->identity().name;
  // The graph has just reserved what its first change will take, which must fit as well.
  PK_RETURN_IF_ERROR(graph->limits().AdmitMemory(0));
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
  return graph;
}

absl::StatusOr<Stamp> GraphStore::Remove(const std::string& name) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, catalog_.Find(name));
  if (archive_) PK_RETURN_IF_ERROR(archive_->Delete(*graph));
  PK_RETURN_IF_ERROR(catalog_.Remove(name).status());
  return graph->snapshot()->stamp;
}

absl::StatusOr<TrackResult> GraphStore::Retrack(const std::string& name,
                                                const TrackingChange& change,
                                                const Budget::Limits& caller) {
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, catalog_.Find(name));
  const auto record = [&]() -> absl::Status {
    TrackingChange by_id = change;  // As a replay reads it.
    if (change.track) {
      PK_ASSIGN_OR_RETURN(by_id.spec.options.view,
                          Canonical(graph->snapshot()->network, change.spec.options.view));
    }
    return archive_->Record(*graph, by_id);
  };
  const TrackCommit commit = archive_ ? TrackCommit(record) : nullptr;
  absl::StatusOr<TrackResult> result =
      change.track ? graph->Track(change.spec, /*replaying=*/false, commit, caller)
                   : graph->Untrack(change.spec, commit);
  if (archive_ && result.ok()) archive_->CompactIfDue(*graph);
  return result;
}

// Sets `stored` if the journal was asked to take any of them.
RoundResult GraphStore::Apply(const std::string& name, std::span<const Batch> batches,
                              std::optional<absl::Status>& stored) {
  const absl::StatusOr<std::shared_ptr<LiveGraph>> found = catalog_.Find(name);
  if (!found.ok()) return RefuseAll(batches.size(), found.status());
  LiveGraph& graph = **found;
  ApplyOptions options;
  if (archive_) {
    options.commit = [&](const AcceptedRound& round) {
      return stored.emplace(archive_->Record(graph, round));
    };
  }
  RoundResult round = graph.Apply(batches, options);
  observer_.repaired(round.repair_seconds);
  if (archive_ && stored && stored->ok()) archive_->CompactIfDue(graph);
  return round;
}

// Spares the reading before each round: an entry that the journal takes proves that the state was
// the newest. A round that is all refusals has no such proof, and gets it by catching up.
RoundResult GraphStore::ApplyShared(const std::string& name, std::span<const Batch> batches) {
  const auto stamp = [&] {
    const absl::StatusOr<std::shared_ptr<LiveGraph>> graph = catalog_.Find(name);
    return graph.ok() ? (*graph)->snapshot()->stamp : Stamp();
  };
  RoundResult round;
  std::optional<Stamp> refused_at;
  const absl::Status status = replica_->Write(name, /*catch_up_first=*/false, [&](bool fresh) {
    const Stamp now = stamp();
    if (refused_at && refused_at->graph == now.graph && refused_at->revision == now.revision) {
      return absl::OkStatus();
    }
    std::optional<absl::Status> stored;
    round = Apply(name, batches, stored);
    refused_at = stored ? std::nullopt : std::optional(now);
    return stored.value_or(fresh ? absl::OkStatus() : absl::AbortedError("it may have moved on"));
  });
  if (!status.ok()) return RefuseAll(batches.size(), status, stamp());
  return round;
}

void GraphStore::Enqueue(const std::string& name, std::optional<Write> write) {
  {
    const std::scoped_lock lock(queues_mutex_);
    const auto [queue, idle] = queues_.try_emplace(name);
    if (write) {
      queue->second.writes.push_back(*std::move(write));
    } else {
      queue->second.has_news = true;
    }
    if (!idle) return;
  }
  writers_.Post([this, name] { Drain(name); });
}

void GraphStore::Drain(const std::string& name) {
  {
    std::vector<Write> writes = TakeRound(name);
    if (replica_) replica_->TakeNews(name);
    if (!writes.empty()) writes.front().task ? writes.front().task() : ApplyRound(name, writes);
    waiters_.Review(name);
  }
  {
    const std::scoped_lock lock(queues_mutex_);
    const auto queue = queues_.find(name);
    if (queue->second.writes.empty() && !queue->second.has_news) return queues_.erase(queue);
  }
  writers_.Post([this, name] { Drain(name); });  // Behind the other graphs.
}

// One task, a run of batches, or nothing. The caller also takes the news.
std::vector<GraphStore::Write> GraphStore::TakeRound(const std::string& name) {
  const std::scoped_lock lock(queues_mutex_);
  Queue& waiting = queues_.find(name)->second;
  waiting.has_news = false;
  std::deque<Write>& queue = waiting.writes;
  std::vector<Write> writes;
  if (queue.empty()) return writes;
  size_t changes = 0;
  do {
    changes += 1 + queue.front().batch.size();
    writes.push_back(std::move(queue.front()));
    queue.pop_front();
  } while (!writes.front().task && !queue.empty() && !queue.front().task &&
           changes < (archive_ ? kChangesInADurableRound : kChangesInARound));
  return writes;
}

RoundResult GraphStore::ApplyTogether(const std::string& name, std::span<const Batch> batches) {
  std::optional<absl::Status> stored;
  return replica_ ? ApplyShared(name, batches) : Apply(name, batches, stored);
}

void GraphStore::ApplyRound(const std::string& name, std::vector<Write>& writes) {
  std::vector<Batch> batches;
  batches.reserve(writes.size());
  for (Write& write : writes) batches.push_back(std::move(write.batch));
  RoundResult round = ApplyTogether(name, batches);
  for (size_t i = 0; i < writes.size(); ++i) {
    // A batch that fits is not refused for the sake of one that does not.
    if (round.out_of_memory && writes.size() > 1) {
      round.batches[i] = std::move(ApplyTogether(name, {&batches[i], 1}).batches.front());
    }
    observer_.acknowledged(writes[i].since_arrival.seconds());
    writes[i].acknowledge(std::move(round.batches[i]));
  }
}

}  // namespace pathkeeper
