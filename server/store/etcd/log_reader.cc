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

absl::StatusOr<LogPosition> LogReader::ReadSnapshot(const std::string& graph,
                                                    Journal::Sink sink) const {
  PK_ASSIGN_OR_RETURN(const GraphState now, ReadState(graph));
  if (now.end.uid.empty()) return absl::NotFoundError("the journal has no such graph");
  PK_RETURN_IF_ERROR(
      ReadPieces(client_, layout_.Snapshots(now.end.uid), now.snapshot.label, now.revision, sink));
  return LogPosition{graph, now.end.uid, now.snapshot.sequence};
}

absl::StatusOr<LogExtent> LogReader::ReadEntries(const LogPosition& after,
                                                 Journal::Sink sink) const {
  // A log grows with its snapshot. Beyond this, the newest snapshot is the far quicker way.
  constexpr uint64_t kMostPieces = 64;
  PK_ASSIGN_OR_RETURN(const GraphState now, ReadState(after.graph));
  PK_ASSIGN_OR_RETURN(const std::vector<GraphState> states, GoBackTo(after, now, kMostPieces));
  uint64_t sequence = after.sequence;
  for (auto state = states.rbegin(); state != states.rend(); ++state) {
    const auto unwrap = [&](std::string_view record) -> absl::Status {
      ++sequence;
      PK_ASSIGN_OR_RETURN(const Label label, TakeLabel(record));
      if (label.pieces == 0) return sink(record);
      return ReadPieces(client_, Numbered(layout_.LongEntries(after.uid), sequence) + "/", label,
                        state->revision, sink);
    };
    PK_RETURN_IF_ERROR(ReadNumbered(client_, layout_.Entries(after.uid), sequence,
                                    state->end.sequence, state->revision, unwrap));
  }
  return LogExtent{now.snapshot.sequence, now.end.sequence};
}

absl::StatusOr<std::string> LogReader::ReadAuthor(const LogPosition& after,
                                                  const GraphState& now) const {
  PK_ASSIGN_OR_RETURN(const std::vector<GraphState> states,
                      GoBackTo(after, now, std::numeric_limits<uint64_t>::max()));
  Label label;
  const auto take_label = [&](std::string_view record) -> absl::Status {
    PK_ASSIGN_OR_RETURN(label, TakeLabel(record));
    return absl::OkStatus();
  };
  PK_RETURN_IF_ERROR(ReadNumbered(client_, layout_.Entries(after.uid), after.sequence,
                                  after.sequence + 1, states.back().revision, take_label));
  return label.id;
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

}  // namespace pathkeeper::etcd
