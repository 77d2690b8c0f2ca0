#include "pathkeeper/server/store/etcd/log_reader.h"

#include <limits>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/server/store/etcd/pieces.h"
#include "pathkeeper/server/store/etcd/requests.h"

namespace pathkeeper::etcd {

absl::StatusOr<GraphState> LogReader::ReadState(const std::string& graph, int64_t revision) const {
  PK_ASSIGN_OR_RETURN(const RangeResponse keys,
                      client_.Range(Get(Under(layout_.Graph(graph)), revision)));
  GraphState state{revision != 0 ? revision : keys.header().revision(), {graph}};
  std::string_view snapshot;
  for (const KeyValue& item : keys.kvs()) {
    if (item.key() == layout_.Head(graph)) {
      PK_ASSIGN_OR_RETURN(state.end, DecodeHead(graph, item.value()));
    } else if (item.key() == layout_.Snapshot(graph)) {
      snapshot = item.value();
      state.snapshot_revision = item.mod_revision();
    }
  }
  if (state.end.uid.empty()) return state;
  PK_ASSIGN_OR_RETURN(state.snapshot, DecodeSnapshotRecord(snapshot));
  return state;
}

absl::StatusOr<KnownEnd> LogReader::ReadSnapshot(const std::string& graph,
                                                 Journal::Sink sink) const {
  PK_ASSIGN_OR_RETURN(const GraphState now, ReadState(graph));
  if (now.end.uid.empty()) return absl::NotFoundError("the journal has no such graph");
  PK_RETURN_IF_ERROR(
      ReadPieces(client_, layout_.Snapshots(now.end.uid), now.snapshot.label, now.revision, sink));
  return KnownEnd{{graph, now.end.uid, now.snapshot.sequence}, now.revision, now.snapshot.label.id};
}

absl::StatusOr<LogExtent> LogReader::ReadEntries(KnownEnd& end, Journal::Sink sink) const {
  PK_ASSIGN_OR_RETURN(const std::vector<GraphState> states, ReadStatesSince(end));
  const LogPosition& at = end.position;
  for (auto state = states.rbegin(); state != states.rend(); ++state) {
    const auto unwrap = [&](std::string_view record) -> absl::Status {
      PK_ASSIGN_OR_RETURN(const Label label, TakeLabel(record));
      const auto give = [&](std::string_view entry) {
        end.Advance(label.id);
        return sink(entry);
      };
      if (label.pieces == 0) return give(record);
      return ReadPieces(client_, Numbered(layout_.LongEntries(at.uid), at.sequence + 1) + "/",
                        label, state->revision, give);
    };
    PK_RETURN_IF_ERROR(ReadNumbered(client_, layout_.Entries(at.uid), at.sequence,
                                    state->end.sequence, state->revision, unwrap));
  }
  const GraphState& now = states.front();
  if (now.snapshot.sequence == at.sequence) end.snapshot_id = now.snapshot.label.id;
  return LogExtent{now.snapshot.sequence, now.end.sequence};
}

absl::Status LogReader::CheckHistory(KnownEnd end) const { return ReadStatesSince(end).status(); }

absl::StatusOr<std::string> LogReader::ReadAuthor(const LogPosition& after,
                                                  const GraphState& now) const {
  PK_ASSIGN_OR_RETURN(const std::vector<GraphState> states,
                      GoBackTo(after, now, std::numeric_limits<uint64_t>::max()));
  return ReadEntryId(after.uid, after.sequence + 1, states.back().revision);
}

absl::StatusOr<std::vector<GraphState>> LogReader::GoBackTo(const LogPosition& after,
                                                            GraphState now,
                                                            uint64_t most_pieces) const {
  std::vector<GraphState> states = {std::move(now)};
  for (uint64_t pieces = 0;;) {
    const GraphState& oldest = states.back();
    if (oldest.end.uid != after.uid || oldest.end.sequence < after.sequence) {
      return absl::AbortedError("the graph was replaced or deleted");
    }
    if (oldest.snapshot.sequence <= after.sequence) return states;
    if (pieces > most_pieces) return absl::AbortedError("the log was trimmed long ago");
    pieces += oldest.snapshot.label.pieces;
    PK_ASSIGN_OR_RETURN(GraphState before, ReadState(after.graph, oldest.snapshot_revision - 1));
    states.push_back(std::move(before));
  }
}

absl::StatusOr<std::vector<GraphState>> LogReader::ReadStatesSince(KnownEnd& end) const {
  // A log grows with its snapshot. Beyond this, the newest snapshot is the far quicker way.
  constexpr uint64_t kMostPieces = 64;
  const LogPosition& at = end.position;
  PK_ASSIGN_OR_RETURN(const GraphState now, ReadState(at.graph));
  if (now.end.uid != at.uid) {
    // A graph that was replaced or deleted is still in etcd's history. One that was lost is not.
    PK_ASSIGN_OR_RETURN(const GraphState then, ReadState(at.graph, end.revision));
    if (then.end.uid != at.uid) return client_.ReportLostWrites();
  } else if (now.end.sequence < at.sequence) {
    return client_.ReportLostWrites();
  }
  PK_ASSIGN_OR_RETURN(std::vector<GraphState> states, GoBackTo(at, now, kMostPieces));
  PK_ASSIGN_OR_RETURN(const bool intact, HasLastWrite(end, states.back()));
  if (!intact) return client_.ReportLostWrites();
  end.revision = now.revision;
  return states;
}

absl::StatusOr<bool> LogReader::HasLastWrite(const KnownEnd& end, GraphState state) const {
  const LogPosition& at = end.position;
  if (at.sequence == 0) return true;  // The uid is random too.
  while (state.snapshot.sequence == at.sequence) {
    if (state.snapshot.label.id == end.snapshot_id) return true;
    PK_ASSIGN_OR_RETURN(state, ReadState(at.graph, state.snapshot_revision - 1));
  }
  PK_ASSIGN_OR_RETURN(const std::string id, ReadEntryId(at.uid, at.sequence, state.revision));
  return id == end.entry_id;
}

absl::StatusOr<std::string> LogReader::ReadEntryId(const std::string& uid, uint64_t sequence,
                                                   int64_t revision) const {
  Label label;
  const auto take_label = [&](std::string_view record) -> absl::Status {
    PK_ASSIGN_OR_RETURN(label, TakeLabel(record));
    return absl::OkStatus();
  };
  PK_RETURN_IF_ERROR(
      ReadNumbered(client_, layout_.Entries(uid), sequence - 1, sequence, revision, take_label));
  return label.id;
}

}  // namespace pathkeeper::etcd
