#include "pathkeeper/server/store/archive.h"

#include <utility>
#include <vector>

#include "spdlog/spdlog.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

absl::Status CutOff() { return absl::AbortedError("the graph must be read afresh"); }

}  // namespace

Archive::Archive(std::unique_ptr<Journal> journal, SnapshotRule rule,
                 std::function<void()> compacted)
    : journal_(std::move(journal)), rule_(rule), compacted_(std::move(compacted)) {}

Archive::~Archive() {
  stopping_ = true;
  compactor_.Join();
}

absl::Status Archive::Restore(Catalog& catalog) {
  const absl::StatusOr<std::vector<std::string>> names = journal_->List();
  if (!names.ok()) return RefuseJournal(journal_->name(), names.status());
  for (const std::string& name : *names) {
    if (const absl::Status status = CatchUp(name, catalog).status(); !status.ok()) {
      return RefuseJournal(journal_->name(), InContext(status, "graph " + Quote(name)));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> Archive::CatchUp(const std::string& name, Catalog& catalog) {
  const std::shared_ptr<Log> log = FindLog(name);
  absl::Status status;
  if (log) {
    status = Advance(name, catalog, std::bind_front(&Journal::ReadEntries, journal_.get()));
    if (status.ok()) return false;
    if (!absl::IsAborted(status) && !absl::IsDataLoss(status)) return status;
    log->cut_off = true;
  }
  constexpr int kAttempts = 4;  // It may be replaced or trimmed again while it is being read.
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    status = RestoreGraph(name, catalog);
    if (!absl::IsAborted(status)) break;
  }
  if (absl::IsAborted(status)) return absl::UnavailableError(status.message());
  if (absl::IsNotFound(status)) {
    if (log) spdlog::info("graph {} was deleted through another server", name);
    Drop(name, catalog, absl::OkStatus());
    return false;
  }
  if (absl::IsDataLoss(status)) Drop(name, catalog, status);
  PK_RETURN_IF_ERROR(status);
  return log && log->progress.position.uid == FindLog(name)->progress.position.uid;
}

absl::Status Archive::Advance(const std::string& name, Catalog& catalog, EntryReader read) {
  const std::shared_ptr<Log> log = FindLog(name);
  if (!log) return absl::OkStatus();
  if (log->cut_off) return CutOff();
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph, catalog.Find(name));
  absl::Status status = ReplayEntries(read, *graph, log->progress);
  PK_RETURN_IF_ERROR(graph->closed());  // The server is stopping.
  log->sequence = log->progress.position.sequence;
  if (absl::IsDataLoss(status)) Drop(name, catalog, status);
  return status;
}

bool Archive::Has(const LogPosition& end) {
  const std::shared_ptr<Log> log = FindLog(end.graph);
  if (!log) return end.uid.empty();
  return !log->cut_off && log->progress.position.uid == end.uid && log->sequence >= end.sequence;
}

absl::Status Archive::Create(LiveGraph& graph) {
  const LogPosition start{graph.identity().name, graph.identity().uid};
  const std::shared_ptr<Log> replaced = FindLog(start.graph);
  SnapshotEncoder encoder(graph.Image());
  PK_RETURN_IF_ERROR(
      journal_->Create(start, replaced ? replaced->progress.position.uid : "",
                       [&]() -> absl::StatusOr<std::string> { return encoder.NextChunk(); }));
  StartLog({start, encoder.bytes()});
  return absl::OkStatus();
}

absl::Status Archive::Delete(const LiveGraph& graph) {
  PK_RETURN_IF_ERROR(journal_->Remove(graph.identity().name, graph.identity().uid));
  const std::scoped_lock lock(logs_mutex_);
  logs_.erase(graph.identity().name);
  return absl::OkStatus();
}

absl::Status Archive::Record(const LiveGraph& graph, const AcceptedRound& round) {
  return Append(graph, EncodeEntry(round));
}

absl::Status Archive::Record(const LiveGraph& graph, const TrackingChange& change) {
  return Append(graph, EncodeEntry(change));
}

void Archive::CompactIfDue(LiveGraph& graph) {
  const std::shared_ptr<Log> log = FindLog(graph.identity().name);
  LogProgress& progress = log->progress;
  const auto now = std::chrono::steady_clock::now();
  if (log->compacting ||
      !rule_.IsDue(progress.entry_bytes, progress.snapshot_bytes, now - log->compacted_at)) {
    return;
  }
  log->compacted_at = now;
  progress.entry_bytes = 0;  // Even if this one fails, so that a full disk is not tried in a loop.
  progress.snapshot_sequence = progress.position.sequence;
  log->compacting = true;
  compactor_.Post([this, log, at = progress.position, image = graph.Image()]() mutable {
    Compact(at, std::move(image), *log);
    log->compacting = false;
  });
}

absl::Status Archive::RestoreGraph(const std::string& name, Catalog& catalog) {
  LogProgress progress;
  PK_ASSIGN_OR_RETURN(const std::shared_ptr<LiveGraph> graph,
                      ReplaySnapshot(*journal_, name, catalog.environment(), progress));
  PK_RETURN_IF_ERROR(
      ReplayEntries(std::bind_front(&Journal::ReadEntries, journal_.get()), *graph, progress));
  StartLog(progress);
  catalog.Put(graph);
  const std::shared_ptr<const Snapshot> now = graph->snapshot();
  spdlog::info("restored graph {} at revision {}: {} nodes, {} links, {} tracked trees", name,
               now->stamp.revision, now->network.node_count(), now->network.link_count(),
               now->tree_count);
  return absl::OkStatus();
}

// Without a reason, the watches hear that it was deleted.
void Archive::Drop(const std::string& name, Catalog& catalog, const absl::Status& reason) {
  if (const auto graph = catalog.Find(name); graph.ok() && !reason.ok()) (*graph)->Close(reason);
  catalog.Remove(name).IgnoreError();
  const std::scoped_lock lock(logs_mutex_);
  logs_.erase(name);
}

absl::Status Archive::Append(const LiveGraph& graph, const std::string& entry) {
  if (entry.empty()) {  // Protobuf's answer to a message of more than 2 GiB.
    return absl::ResourceExhaustedError("the batch is too large for the journal; split it");
  }
  const std::shared_ptr<Log> log = FindLog(graph.identity().name);
  if (log->cut_off) return CutOff();
  PK_RETURN_IF_ERROR(journal_->Append(log->progress.position, entry));
  log->progress.CountEntry(entry.size());
  log->sequence = log->progress.position.sequence;
  return absl::OkStatus();
}

void Archive::Compact(const LogPosition& at, GraphImage image, Log& log) {
  SnapshotEncoder encoder(std::move(image));
  const absl::Status status = journal_->Compact(at, [&]() -> absl::StatusOr<std::string> {
    if (stopping_ || log.cut_off || FindLog(at.graph).get() != &log) {
      return absl::AbortedError("not needed");
    }
    return encoder.NextChunk();
  });
  if (status.ok()) {
    log.progress.snapshot_bytes = encoder.bytes();
    compacted_();
  } else if (!absl::IsAborted(status)) {
    spdlog::warn("graph {} keeps its longer log, for want of a snapshot: {}", at.graph,
                 std::string(status.message()));
  }
}

std::shared_ptr<Archive::Log> Archive::FindLog(const std::string& name) {
  const std::scoped_lock lock(logs_mutex_);
  const auto found = logs_.find(name);
  return found == logs_.end() ? nullptr : found->second;
}

void Archive::StartLog(const LogProgress& progress) {
  auto log = std::make_shared<Log>();
  log->progress = progress;
  log->sequence = progress.position.sequence;
  const std::scoped_lock lock(logs_mutex_);
  logs_[progress.position.graph] = std::move(log);
}

}  // namespace pathkeeper
