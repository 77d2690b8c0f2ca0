#include "memory_journal.h"

#include <utility>

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

absl::StatusOr<std::vector<std::string>> CollectChunks(Journal::ChunkSource chunks) {
  std::vector<std::string> all;
  while (true) {
    PK_ASSIGN_OR_RETURN(std::string chunk, chunks());
    if (chunk.empty()) return all;
    all.push_back(std::move(chunk));
  }
}

}  // namespace

void MemoryJournal::Survey() {
  const std::scoped_lock lock(storage_.mutex);
  std::vector<LogPosition> ends;
  ends.reserve(storage_.logs.size());
  for (const auto& [graph, log] : storage_.logs) {
    ends.push_back({graph, log.uid, log.last_sequence()});
  }
  follower_.surveyed(ends);
}

absl::StatusOr<std::vector<std::string>> MemoryJournal::List() {
  PK_RETURN_IF_ERROR(outage());
  const std::scoped_lock lock(storage_.mutex);
  std::vector<std::string> names;
  names.reserve(storage_.logs.size());
  for (const auto& [graph, log] : storage_.logs) names.push_back(graph);
  return names;
}

absl::StatusOr<LogPosition> MemoryJournal::ReadSnapshot(const std::string& graph, Sink sink) {
  PK_ASSIGN_OR_RETURN(const Log log, Copy(graph));
  if (log.uid.empty()) return absl::NotFoundError("no such graph");
  for (const std::string& chunk : log.chunks) PK_RETURN_IF_ERROR(sink(chunk));
  return LogPosition{graph, log.uid, log.snapshot_sequence};
}

absl::StatusOr<LogExtent> MemoryJournal::ReadEntries(const LogPosition& after, Sink sink) {
  PK_ASSIGN_OR_RETURN(const Log log, Copy(after.graph));
  if (log.uid != after.uid || after.sequence < log.snapshot_sequence) {
    return absl::AbortedError("replaced or trimmed");
  }
  for (size_t i = after.sequence - log.snapshot_sequence; i < log.entries.size(); ++i) {
    if (readable_entries-- <= 0) return absl::UnavailableError("the reading broke off");
    PK_RETURN_IF_ERROR(sink(log.entries[i]));
  }
  return LogExtent{log.snapshot_sequence, log.last_sequence()};
}

// News brings the entries with even numbers, so that both ways to get an entry are taken.
absl::StatusOr<LogExtent> MemoryJournal::ReadHeard(const LogPosition& after, Sink sink) {
  const absl::StatusOr<Log> log = Copy(after.graph);
  if (!log.ok() || !hears_news || log->uid != after.uid || after.sequence % 2 == 0 ||
      after.sequence < log->snapshot_sequence || after.sequence == log->last_sequence()) {
    return LogExtent{.last_sequence = after.sequence};
  }
  PK_RETURN_IF_ERROR(sink(log->entries[after.sequence - log->snapshot_sequence]));
  return LogExtent{log->snapshot_sequence, after.sequence + 1};
}

absl::Status MemoryJournal::Create(const LogPosition& start, const std::string& replaced_uid,
                                   ChunkSource chunks) {
  PK_ASSIGN_OR_RETURN(const std::vector<std::string> all, CollectChunks(chunks));
  return Write(writes, start.graph, [=, &storage = storage_](Log& log) {
    if (log.uid != replaced_uid || !storage.used_uids.insert(start.uid).second) return false;
    log = {start.uid, start.sequence, all};
    return true;
  });
}

absl::Status MemoryJournal::Append(const LogPosition& end, std::string_view entry) {
  return Write(writes, end.graph, [end, copy = std::string(entry)](Log& log) {
    if (log.uid != end.uid || log.last_sequence() != end.sequence) return false;
    log.entries.push_back(copy);
    return true;
  });
}

absl::Status MemoryJournal::Compact(const LogPosition& at, ChunkSource chunks) {
  PK_ASSIGN_OR_RETURN(const std::vector<std::string> all, CollectChunks(chunks));
  return Write(snapshots, at.graph, [=](Log& log) {
    if (log.uid != at.uid || at.sequence < log.snapshot_sequence) return false;
    const auto trimmed = static_cast<ptrdiff_t>(at.sequence - log.snapshot_sequence);
    log = {at.uid, at.sequence, all, {log.entries.begin() + trimmed, log.entries.end()}};
    return true;
  });
}

absl::Status MemoryJournal::Remove(const std::string& graph, const std::string& uid) {
  return Write(writes, graph, [uid](Log& log) {
    if (log.uid != uid) return false;
    log = {};
    return true;
  });
}

void MemoryJournal::Follow(Follower follower) {
  const std::scoped_lock lock(storage_.mutex);
  follower_ = std::move(follower);
  storage_.following.insert(this);
}

void MemoryJournal::StopFollowing() {
  const std::scoped_lock lock(storage_.mutex);
  storage_.following.erase(this);
}

absl::Status MemoryJournal::outage() const {
  return reachable ? absl::OkStatus() : absl::UnavailableError("out of reach");
}

absl::StatusOr<MemoryJournal::Log> MemoryJournal::Copy(const std::string& graph) {
  PK_RETURN_IF_ERROR(outage());
  const std::scoped_lock lock(storage_.mutex);
  const auto found = storage_.logs.find(graph);
  return found == storage_.logs.end() ? Log() : found->second;
}

absl::Status MemoryJournal::Write(FaultPlan& plan, const std::string& graph,
                                  std::function<bool(Log&)> change) {
  PK_RETURN_IF_ERROR(outage());
  return plan.Run([&storage = storage_, graph, change = std::move(change)] {
    const std::scoped_lock lock(storage.mutex);
    Log& log = storage.logs[graph];
    const bool changed = change(log);
    const LogPosition end{graph, log.uid, log.last_sequence()};
    if (end.uid.empty()) storage.logs.erase(graph);
    if (!changed) return absl::AbortedError("another state than was expected");
    for (MemoryJournal* journal : storage.following) {
      if (journal->reachable && journal->hears_news) journal->follower_.moved(end);
    }
    return absl::OkStatus();
  });
}

}  // namespace pathkeeper
