#include "pathkeeper/server/store/etcd/etcd_journal.h"

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

#include "pathkeeper/core/base/doubt.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/stopwatch.h"
#include "pathkeeper/server/store/etcd/grpc_transport.h"
#include "pathkeeper/server/store/etcd/known_ends.h"
#include "pathkeeper/server/store/etcd/log_reader.h"
#include "pathkeeper/server/store/etcd/monitor.h"
#include "pathkeeper/server/store/etcd/pieces.h"
#include "pathkeeper/server/store/etcd/requests.h"
#include "pathkeeper/server/store/etcd/turns.h"

namespace pathkeeper::etcd {
namespace {

absl::Status Overtaken() {
  return absl::AbortedError("the journal holds another state of the graph than was expected");
}

absl::Status Doubt(const absl::Status& cause) {
  return InDoubt(absl::UnavailableError(cause.message()));
}

absl::Status AddAll(Journal::ChunkSource chunks, Draft& draft) {
  while (true) {
    PK_ASSIGN_OR_RETURN(const std::string chunk, chunks());
    if (chunk.empty()) return absl::OkStatus();
    PK_RETURN_IF_ERROR(draft.Add(chunk));
  }
}

// Requires that digits follow `start`.
void RequireValueStart(const std::string& key, const std::string& start, TxnRequest& txn) {
  *txn.add_compare() = ValueIs(key, Compare::GREATER, start);
  *txn.add_compare() = ValueIs(key, Compare::LESS, start + "~");
}

// What became of a transaction that was not answered.
enum class Fate {
  kCommitted,
  kLost,  // It has not committed, and never can.
  kOpen,  // It has not, so far.
};

// One write. Once its firm comparisons have failed they must never hold again, and its own commit
// must make them fail. So however many copies of it are under way, at most one commits.
struct Write {
  TxnRequest txn;
  std::function<absl::StatusOr<Fate>()> look_up;
  bool awaits_turn = false;  // Its last comparison is that of Turns, which is not firm.
  TxnResponse response;      // The last that etcd gave.
};

class EtcdJournal final : public SharedJournal {
 public:
  EtcdJournal(const EtcdOptions& options, std::unique_ptr<Transport> transport,
              JournalObserver observer)
      : name_(absl::StrCat("etcd at ", absl::StrJoin(options.members, ","), " under ",
                           options.prefix)),
        observer_(std::move(observer)),
        client_(std::move(transport), options.timeout_seconds),
        layout_(options.prefix) {}

  std::string name() const override { return name_; }

  absl::StatusOr<std::vector<std::string>> List() override {
    PK_ASSIGN_OR_RETURN(const std::vector<LogPosition> ends, monitor_.Survey());
    std::vector<std::string> names;
    names.reserve(ends.size());
    for (const LogPosition& end : ends) names.push_back(end.graph);
    return names;
  }

  absl::StatusOr<LogPosition> ReadSnapshot(const std::string& graph, Sink sink) override {
    PK_RETURN_IF_ERROR(outage());
    inbox_.Forget(graph);
    known_.Forget(graph);
    PK_ASSIGN_OR_RETURN(const KnownEnd end, reader_.ReadSnapshot(graph, sink));
    known_.Set(end);
    return end.position;
  }

  absl::StatusOr<LogExtent> ReadEntries(const LogPosition& after, Sink sink) override {
    PK_RETURN_IF_ERROR(outage());
    PK_ASSIGN_OR_RETURN(KnownEnd end, known_.At(after));
    absl::StatusOr<LogExtent> extent = reader_.ReadEntries(end, sink);
    known_.Set(end);
    if (extent.ok()) inbox_.Pass(end.position);
    return extent;
  }

  absl::StatusOr<LogExtent> ReadHeard(const LogPosition& after, Sink sink) override {
    PK_RETURN_IF_ERROR(client_.history());
    PK_ASSIGN_OR_RETURN(KnownEnd end, known_.At(after));
    absl::StatusOr<LogExtent> extent = inbox_.Take(end, sink);
    if (end.position.sequence != after.sequence) known_.Set(end);
    return extent;
  }

  absl::Status Create(const LogPosition& start, const std::string& replaced_uid,
                      ChunkSource chunks) override {
    PK_RETURN_IF_ERROR(outage());
    Draft draft(client_, layout_, layout_.Snapshots(start.uid));
    PK_RETURN_IF_ERROR(AddAll(chunks, draft));
    Write write;
    if (replaced_uid.empty()) {
      *write.txn.add_compare() = Absent({layout_.Head(start.graph)});
    } else {
      DeleteData(start.graph, replaced_uid, write.txn);
    }
    *write.txn.add_success() = Put(layout_.Head(start.graph), EncodeHead(start));
    *write.txn.add_success() =
        Put(layout_.Snapshot(start.graph), EncodeSnapshotRecord({start.sequence, draft.label()}));
    draft.PublishWith(write.txn);
    std::optional<int64_t> revision;
    // A name can become free again, so only the end of the draft shuts a late copy out.
    write.look_up = [&]() -> absl::StatusOr<Fate> {
      PK_ASSIGN_OR_RETURN(const bool abandoned, draft.Abandon());
      if (abandoned) return Fate::kLost;
      PK_ASSIGN_OR_RETURN(const GraphState now, reader_.ReadState(start.graph));
      revision = now.revision;
      if (now.end.uid == start.uid) return Fate::kCommitted;
      return absl::UnavailableError("etcd did not answer, and does not hold this graph now");
    };
    PK_RETURN_IF_ERROR(Commit(write));
    draft.Settle();
    known_.Set({start, revision.value_or(write.response.header().revision()), draft.label().id});
    return absl::OkStatus();
  }

  absl::Status Append(const LogPosition& end, std::string_view entry) override {
    PK_RETURN_IF_ERROR(outage());
    PK_ASSIGN_OR_RETURN(KnownEnd known, known_.At(end));
    const LogPosition next{end.graph, end.uid, end.sequence + 1};
    const bool is_long = entry.size() > kPieceBytes;
    Draft draft(client_, layout_, Numbered(layout_.LongEntries(end.uid), next.sequence) + "/");
    Write write{.awaits_turn = true};
    if (is_long) {
      PK_RETURN_IF_ERROR(draft.Add(entry));
      draft.PublishWith(write.txn);
    }
    const Label label = is_long ? draft.label() : Label{NewId()};
    *write.txn.add_compare() = ValueIs(layout_.Head(end.graph), Compare::EQUAL, EncodeHead(end));
    RequireLastWrite(known, write.txn);
    *write.txn.add_success() = Put(layout_.Head(end.graph), EncodeHead(next));
    *write.txn.add_success() = Put(Numbered(layout_.Entries(end.uid), next.sequence),
                                   EncodeEntryRecord(label, is_long ? "" : entry));
    turns_.Respect(end.graph, entry.size(), write.txn);
    write.look_up = [&]() -> absl::StatusOr<Fate> {
      PK_ASSIGN_OR_RETURN(const GraphState now, reader_.ReadState(end.graph));
      if (now.end.uid == end.uid && now.end.sequence == end.sequence) return Fate::kOpen;
      PK_ASSIGN_OR_RETURN(const std::string author, reader_.ReadAuthor(end, now));
      return author == label.id ? Fate::kCommitted : Fate::kLost;
    };
    const absl::Status status = Commit(write);
    if (status.ok()) {
      draft.Settle();
      turns_.Won(end.graph);
      inbox_.Pass(next);
      known.Advance(label.id);
      known_.Set(known);
    } else if (absl::IsAborted(status)) {
      observer_.overtaken();
      turns_.Lost(end.graph, write.response);
    }
    return status;
  }

  absl::Status Compact(const LogPosition& at, ChunkSource chunks) override {
    PK_RETURN_IF_ERROR(outage());
    PK_ASSIGN_OR_RETURN(const KnownEnd known, known_.AtOrPast(at));
    PK_ASSIGN_OR_RETURN(const GraphState old, reader_.ReadState(at.graph));
    if (old.end.uid != at.uid || at.sequence < old.snapshot.sequence ||
        at.sequence > old.end.sequence) {
      return Overtaken();
    }
    Draft draft(client_, layout_, layout_.Snapshots(at.uid));
    PK_RETURN_IF_ERROR(AddAll(chunks, draft));
    // Only the cluster that has the draft can publish it, so a check from now on holds until then.
    PK_RETURN_IF_ERROR(reader_.CheckHistory(known));
    const std::string key = layout_.Snapshot(at.graph);
    Write write;
    *write.txn.add_compare() = UnchangedSince(key, old.snapshot_revision);
    *write.txn.add_success() = Put(key, EncodeSnapshotRecord({at.sequence, draft.label()}));
    *write.txn.add_success() =
        Delete(Under(layout_.Snapshots(at.uid) + old.snapshot.label.id + "/"));
    for (const std::string& folder : {layout_.Entries(at.uid), layout_.LongEntries(at.uid)}) {
      *write.txn.add_success() =
          Delete({Numbered(folder, old.snapshot.sequence + 1), Numbered(folder, at.sequence + 1)});
    }
    draft.PublishWith(write.txn);
    write.look_up = [&]() -> absl::StatusOr<Fate> {
      PK_ASSIGN_OR_RETURN(const GraphState now, reader_.ReadState(at.graph));
      return now.snapshot.label.id == draft.label().id ? Fate::kCommitted : Fate::kOpen;
    };
    PK_RETURN_IF_ERROR(Commit(write));
    draft.Settle();
    known_.NoteSnapshot(at, draft.label().id);
    return absl::OkStatus();
  }

  absl::Status Remove(const std::string& graph, const std::string& uid) override {
    PK_RETURN_IF_ERROR(outage());
    Write write;
    DeleteData(graph, uid, write.txn);
    *write.txn.add_success() = Delete(Under(layout_.Graph(graph)));
    // If it is gone, it makes no difference whose write did it.
    write.look_up = [&]() -> absl::StatusOr<Fate> {
      PK_ASSIGN_OR_RETURN(const GraphState now, reader_.ReadState(graph));
      return now.end.uid == uid ? Fate::kOpen : Fate::kCommitted;
    };
    inbox_.Forget(graph);
    PK_RETURN_IF_ERROR(Commit(write));
    known_.Forget(graph);
    return absl::OkStatus();
  }

  void Follow(Follower follower) override { monitor_.Start(std::move(follower)); }
  void StopFollowing() override { monitor_.Stop(); }
  absl::Status outage() const override { return monitor_.outage(); }
  double outage_seconds() const override { return monitor_.outage_seconds(); }
  absl::Status AwaitTurn(const std::string& graph) override { return turns_.Await(graph); }
  void GiveUpTurn(const std::string& graph) override { turns_.GiveUp(graph); }

 private:
  // Makes `txn` require that the graph has this uid, wherever its log ends, and delete its data.
  void DeleteData(const std::string& graph, const std::string& uid, TxnRequest& txn) const {
    RequireValueStart(layout_.Head(graph), HeadStart(uid), txn);
    *txn.add_success() = Delete(Under(layout_.Data(uid)));
    *txn.add_success() = Delete(Under(layout_.Entries(uid)));
  }

  // Makes `txn` require that the log ends with the very write that this server knows. If a snapshot
  // has just trimmed that, the append is refused, and catching up finds the snapshot.
  void RequireLastWrite(const KnownEnd& known, TxnRequest& txn) const {
    const LogPosition& end = known.position;
    if (end.sequence == 0) return;
    if (known.snapshot_id.empty()) {
      RequireValueStart(Numbered(layout_.Entries(end.uid), end.sequence),
                        EntryRecordStart(known.entry_id), txn);
    } else {
      RequireValueStart(layout_.Snapshot(end.graph),
                        SnapshotRecordStart(end.sequence, known.snapshot_id), txn);
    }
  }

  absl::Status Commit(Write& write) {
    const Stopwatch stopwatch;
    const absl::Status status = Settle(write);
    if (status.ok()) observer_.committed(stopwatch.seconds());
    return status;
  }

  // ABORTED only if no copy of the write has committed, or ever can.
  absl::Status Settle(Write& write) {
    bool under_way = false;  // A copy that was not answered may still commit.
    for (Attempts attempts(client_.timeout());;) {
      const absl::StatusOr<TxnResponse> response = client_.TryTxn(write.txn, attempts.Next());
      if (response.ok()) write.response = *response;
      if (response.ok() && response->succeeded()) return absl::OkStatus();
      under_way |= IsInDoubt(response.status());
      // etcd applies the transaction that takes it past its quota, and then reports an error.
      if (under_way || absl::IsResourceExhausted(response.status())) {
        observer_.looked_up();
        const absl::StatusOr<Fate> fate = write.look_up();
        if (!fate.ok()) return Doubt(fate.status());
        if (*fate == Fate::kCommitted) return absl::OkStatus();
        if (*fate == Fate::kLost) return Overtaken();
      }
      if (response.ok()) return Overtaken();
      // From now on, a refusal must prove that the earlier copies are dead too.
      if (under_way && std::exchange(write.awaits_turn, false)) {
        write.txn.mutable_compare()->RemoveLast();
      }
      if (!attempts.Again(response.status())) {
        return under_way ? Doubt(response.status()) : response.status();
      }
    }
  }

  const std::string name_;
  const JournalObserver observer_;
  Client client_;
  const Layout layout_;
  const LogReader reader_{client_, layout_};
  Turns turns_{client_, layout_};
  KnownEnds known_;
  Inbox inbox_;
  Monitor monitor_{client_, layout_, inbox_};
};

}  // namespace
}  // namespace pathkeeper::etcd

namespace pathkeeper {

absl::StatusOr<std::unique_ptr<SharedJournal>> OpenEtcdJournal(const EtcdOptions& options,
                                                               JournalObserver observer) {
  PK_ASSIGN_OR_RETURN(std::unique_ptr<etcd::Transport> transport, etcd::NewGrpcTransport(options));
  return NewEtcdJournal(options, std::move(transport), std::move(observer));
}

std::unique_ptr<SharedJournal> NewEtcdJournal(const EtcdOptions& options,
                                              std::unique_ptr<etcd::Transport> transport,
                                              JournalObserver observer) {
  return std::make_unique<etcd::EtcdJournal>(options, std::move(transport), std::move(observer));
}

}  // namespace pathkeeper
