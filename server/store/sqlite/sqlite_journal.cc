#include "pathkeeper/server/store/sqlite/sqlite_journal.h"

#include <mutex>
#include <optional>
#include <random>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/server/store/sqlite/group_commit.h"
#include "pathkeeper/server/store/sqlite/tables.h"

namespace pathkeeper {
namespace {

// Commits wait for a checkpoint, and one of the size that SQLite chooses takes tens of
// milliseconds.
constexpr size_t kChunkBytesInACheckpoint = 768 << 10;

absl::Status Overtaken() {
  return absl::AbortedError("the journal holds another state of the graph than was expected");
}

absl::StatusOr<GraphHead> HeadWithUid(Database& database, const std::string& name,
                                      const std::string& uid) {
  PK_ASSIGN_OR_RETURN(std::optional<GraphHead> head, SelectHead(database, name));
  if (!head || head->uid != uid) return Overtaken();
  return *std::move(head);
}

std::string NewSnapshotId() {
  std::random_device entropy;
  return absl::StrFormat("snapshot-%08x%08x%08x", entropy(), entropy(), entropy());
}

// No commit is long, so that none holds up the entries behind it: a snapshot is written a chunk at
// a time and then published, and what it made unused is deleted a little at a time.
class SqliteJournal final : public Journal {
 public:
  SqliteJournal(std::string name, std::unique_ptr<DataDirectory> directory,
                JournalObserver observer, std::vector<RecordRange> unused)
      : name_(std::move(name)),
        store_(std::move(directory), std::move(observer)),
        unused_(std::move(unused)) {}

  std::string name() const override { return name_; }

  absl::StatusOr<std::vector<std::string>> List() override {
    PK_RETURN_IF_ERROR(store_.CheckIntegrity());
    std::vector<std::string> names;
    PK_RETURN_IF_ERROR(store_.Read([&](Database& database) -> absl::Status {
      PK_ASSIGN_OR_RETURN(const std::vector<GraphHead> heads, SelectHeads(database));
      for (const GraphHead& head : heads) names.push_back(head.name);
      return absl::OkStatus();
    }));
    return names;
  }

  absl::StatusOr<LogPosition> ReadSnapshot(const std::string& graph, Sink sink) override {
    LogPosition at;
    PK_RETURN_IF_ERROR(store_.Read([&](Database& database) -> absl::Status {
      PK_ASSIGN_OR_RETURN(const std::optional<GraphHead> head, SelectHead(database, graph));
      if (!head) return absl::NotFoundError("the journal has no such graph");
      at = {graph, head->uid, head->snapshot_sequence};
      return SelectRecords(database, {head->snapshot, head->chunks}, 0, "chunk", sink);
    }));
    return at;
  }

  absl::StatusOr<LogExtent> ReadEntries(const LogPosition& after, Sink sink) override {
    LogExtent extent;
    PK_RETURN_IF_ERROR(store_.Read([&](Database& database) -> absl::Status {
      PK_ASSIGN_OR_RETURN(const GraphHead head, HeadWithUid(database, after.graph, after.uid));
      if (after.sequence < head.snapshot_sequence) return Overtaken();
      extent = {head.snapshot_sequence, head.last_sequence};
      return SelectRecords(database, {head.uid, head.last_sequence}, after.sequence, "entry", sink);
    }));
    return extent;
  }

  absl::Status Create(const LogPosition& start, const std::string& replaced_uid,
                      ChunkSource chunks) override {
    return PutSnapshot(start, chunks, [&](const std::optional<GraphHead>& old) {
      return (old ? old->uid : "") == replaced_uid;
    });
  }

  absl::Status Append(const LogPosition& end, std::string_view entry) override {
    return store_.Write([&](Database& database) -> absl::Status {
      PK_ASSIGN_OR_RETURN(GraphHead head, HeadWithUid(database, end.graph, end.uid));
      if (head.last_sequence != end.sequence) return Overtaken();
      PK_RETURN_IF_ERROR(InsertRecord(database, head.uid, ++head.last_sequence, entry));
      return PutHead(database, head);
    });
  }

  absl::Status Compact(const LogPosition& at, ChunkSource chunks) override {
    return PutSnapshot(at, chunks, [&](const std::optional<GraphHead>& old) {
      return old && old->uid == at.uid && old->snapshot_sequence <= at.sequence &&
             at.sequence <= old->last_sequence;
    });
  }

  absl::Status Remove(const std::string& graph, const std::string& uid) override {
    GraphHead head;
    PK_RETURN_IF_ERROR(store_.Write([&](Database& database) -> absl::Status {
      PK_ASSIGN_OR_RETURN(head, HeadWithUid(database, graph, uid));
      return DeleteHead(database, graph);
    }));
    Discard({{head.snapshot}, {head.uid}});
    return absl::OkStatus();
  }

 private:
  using Expectation = absl::FunctionRef<bool(const std::optional<GraphHead>&)>;

  absl::Status PutSnapshot(const LogPosition& at, ChunkSource chunks, Expectation expected) {
    Discard({});
    GraphHead head{at.graph, at.uid, NewSnapshotId(), 0, at.sequence};
    std::optional<GraphHead> old;
    absl::Status status = PutChunks(chunks, head);
    if (status.ok()) {
      status = store_.Write([&](Database& database) -> absl::Status {
        PK_ASSIGN_OR_RETURN(old, SelectHead(database, at.graph));
        if (!expected(old)) return Overtaken();
        head.last_sequence = old && old->uid == at.uid ? old->last_sequence : at.sequence;
        return PutHead(database, head);
      });
    }
    if (!status.ok()) {
      if (head.chunks > 0) Discard({{head.snapshot}});
    } else if (old) {
      Discard({{old->snapshot}, {old->uid, old->uid == at.uid ? at.sequence : old->last_sequence}});
    }
    return status;
  }

  absl::Status PutChunks(ChunkSource chunks, GraphHead& head) {
    for (size_t logged = 0;;) {
      PK_ASSIGN_OR_RETURN(const std::string chunk, chunks());
      if (chunk.empty()) return absl::OkStatus();
      PK_RETURN_IF_ERROR(store_.Write([&](Database& database) {
        return InsertRecord(database, head.snapshot, head.chunks + 1, chunk);
      }));
      ++head.chunks;
      logged += chunk.size();
      if (logged < kChunkBytesInACheckpoint) continue;
      store_.Checkpoint();
      logged = 0;
    }
  }

  // Deletes `ranges`, and those that a crash or a failure left. What fails stays for the next call.
  void Discard(std::vector<RecordRange> ranges) {
    std::unique_lock lock(unused_mutex_);
    ranges.insert(ranges.end(), unused_.begin(), unused_.end());
    unused_.clear();
    lock.unlock();
    bool more = false;
    const auto delete_some = [&](Database& database) -> absl::Status {
      PK_ASSIGN_OR_RETURN(more, DeleteSomeRecords(database, ranges.back()));
      return absl::OkStatus();
    };
    while (!ranges.empty() && store_.Write(delete_some).ok()) {
      if (!more) ranges.pop_back();
    }
    lock.lock();
    unused_.insert(unused_.end(), ranges.begin(), ranges.end());
  }

  const std::string name_;
  GroupCommit store_;
  std::mutex unused_mutex_;
  std::vector<RecordRange> unused_;
};

absl::StatusOr<std::unique_ptr<Journal>> OpenIn(const std::string& path, JournalObserver observer) {
  PK_ASSIGN_OR_RETURN(std::unique_ptr<DataDirectory> directory,
                      DataDirectory::Open(path, kJournalSchema));
  PK_ASSIGN_OR_RETURN(Database* const database, directory->database());
  PK_ASSIGN_OR_RETURN(std::vector<RecordRange> unused, SelectUnusedRecords(*database));
  return std::make_unique<SqliteJournal>(path, std::move(directory), std::move(observer),
                                         std::move(unused));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Journal>> OpenSqliteJournal(const std::string& directory,
                                                           JournalObserver observer) {
  absl::StatusOr<std::unique_ptr<Journal>> journal = OpenIn(directory, std::move(observer));
  if (!journal.ok()) return RefuseJournal(directory, journal.status());
  return journal;
}

}  // namespace pathkeeper
