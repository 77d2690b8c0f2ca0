#include "pathkeeper/server/store/replay.h"

#include <deque>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/live/batch_wire.h"
#include "pathkeeper/proto/live/convert_request.h"
#include "pathkeeper/storage/v1/records.pb.h"

namespace pathkeeper {
namespace {

// Rounds are joined up to these sizes, so that a long log of small ones takes few repairs.
constexpr size_t kBytesInAReplay = size_t{1} << 20;
constexpr size_t kBatchesInAReplay = size_t{1} << 15;

absl::Status AsDamage(const absl::Status& status) {
  return status.ok() ? status : absl::DataLossError(status.message());
}

absl::Status Decode(std::string_view record, google::protobuf::MessageLite& message) {
  if (message.ParseFromArray(record.data(), static_cast<int>(record.size()))) {
    return absl::OkStatus();
  }
  return absl::DataLossError("a record cannot be decoded");
}

absl::Status ReplayTracking(const storage::v1::Entry& entry, LiveGraph& graph) {
  if (entry.has_track()) {
    PK_ASSIGN_OR_RETURN(const TreeSpec spec, FromProto(entry.track()));
    return graph.Track(spec, /*replaying=*/true).status();
  }
  if (!entry.has_untrack()) return absl::DataLossError("an entry is of no known kind");
  PK_ASSIGN_OR_RETURN(const TreeSpec spec, FromProto(entry.untrack()));
  return graph.Untrack(spec).status();
}

class SnapshotDecoder {
 public:
  absl::Status Add(std::string_view record) {
    PK_RETURN_IF_ERROR(Decode(record, chunk_));
    for (const v1::Node& node : chunk_.nodes()) {
      PK_RETURN_IF_ERROR(builder_.AddNode(FromProto(node)));
    }
    for (const v1::Link& link : chunk_.links()) {
      PK_RETURN_IF_ERROR(builder_.AddLink(FromProto(link)));
    }
    const auto append = [](auto& all, const auto& more) {
      all.insert(all.end(), more.begin(), more.end());
    };
    append(memory_.buried, chunk_.buried());
    append(memory_.buried_earlier, chunk_.buried_earlier());
    append(tracking_, chunk_.tracking());
    memory_.next_link_number = chunk_.next_link_number();
    return absl::OkStatus();
  }

  absl::StatusOr<std::shared_ptr<LiveGraph>> Finish(GraphIdentity identity,
                                                    const Environment& environment) {
    PK_ASSIGN_OR_RETURN(Network network, builder_.Finish());
    const Stamp stamp{std::make_shared<const GraphIdentity>(std::move(identity)),
                      chunk_.revision()};
    auto graph = std::make_shared<LiveGraph>(stamp, std::move(network), environment);
    graph->Recall(memory_);
    for (const storage::v1::Entry& entry : tracking_) {
      PK_RETURN_IF_ERROR(ReplayTracking(entry, *graph));
    }
    return graph;
  }

 private:
  storage::v1::Chunk chunk_;
  NetworkBuilder builder_{Limits::None()};
  EditorMemory memory_;
  std::vector<storage::v1::Entry> tracking_;
};

class EntryPlayer {
 public:
  explicit EntryPlayer(LiveGraph& graph) : graph_(graph) {}

  absl::Status Add(std::string_view record) {
    PK_RETURN_IF_ERROR(Decode(record, entry_));
    if (!entry_.has_round()) {
      PK_RETURN_IF_ERROR(Flush());
      return ReplayTracking(entry_, graph_);
    }
    const uint64_t revision = graph_.snapshot()->stamp.revision + batches_;
    if (entry_.round().first_revision() != revision + 1) {
      return absl::DataLossError(
          absl::StrCat("revision ", entry_.round().first_revision(), " follows ", revision));
    }
    if (entry_.round().batches().empty()) return absl::DataLossError("a round has no batches");
    batches_ += static_cast<size_t>(entry_.round().batches_size());
    bytes_ += record.size();
    rounds_.push_back(std::move(*entry_.mutable_round()));
    return bytes_ >= kBytesInAReplay || batches_ >= kBatchesInAReplay ? Flush() : absl::OkStatus();
  }

  absl::Status Flush() {
    absl::Status status;
    while (status.ok() && !rounds_.empty()) status = PlayRounds();
    rounds_.clear();
    batches_ = bytes_ = 0;
    return status;
  }

 private:
  // Plays the first rounds as one. Each batch is decoded just before its turn, and so is still in
  // the processor's cache.
  absl::Status PlayRounds() {
    absl::StatusOr<Batch> batch = Batch();
    int position = 0;
    const bool without_new_trees = rounds_.front().without_new_trees();
    uint64_t next_link_number = 0;
    const auto next = [&]() -> const Batch* {
      if (position == rounds_.front().batches_size()) {
        next_link_number = rounds_.front().next_link_number();
        rounds_.pop_front();
        position = 0;
        if (rounds_.empty() || rounds_.front().without_new_trees() != without_new_trees)
          return nullptr;
      }
      batch = DecodeBatch(rounds_.front().batches(position++));
      return batch.ok() ? &*batch : nullptr;
    };
    const RoundResult round =
        graph_.ApplyFrom(next, {.replaying = true, .without_new_trees = without_new_trees});
    PK_RETURN_IF_ERROR(batch.status());
    graph_.Recall({.next_link_number = next_link_number});
    for (const BatchResult& result : round.batches) {
      if (result.status.ok()) continue;
      return InContext(result.status,
                       absl::StrCat("the batch after revision ", result.report.stamp.revision));
    }
    return absl::OkStatus();
  }

  LiveGraph& graph_;
  storage::v1::Entry entry_;
  std::deque<storage::v1::Round> rounds_;  // Read, and not yet played.
  size_t batches_ = 0;                     // In those.
  size_t bytes_ = 0;
};

}  // namespace

absl::StatusOr<std::shared_ptr<LiveGraph>> ReplaySnapshot(Journal& journal, const std::string& name,
                                                          const Environment& environment,
                                                          LogProgress& progress) {
  SnapshotDecoder decoder;
  size_t bytes = 0;
  PK_ASSIGN_OR_RETURN(const LogPosition at, journal.ReadSnapshot(name, [&](std::string_view chunk) {
    bytes += chunk.size();
    return AsDamage(decoder.Add(chunk));
  }));
  absl::StatusOr<std::shared_ptr<LiveGraph>> graph = decoder.Finish({name, at.uid}, environment);
  PK_RETURN_IF_ERROR(AsDamage(graph.status()));
  progress = {at, bytes, 0, at.sequence};
  return graph;
}

absl::Status ReplayEntries(EntryReader read, LiveGraph& graph, LogProgress& progress) {
  EntryPlayer player(graph);
  const LogPosition after = progress.position;
  const absl::StatusOr<LogExtent> extent = read(after, [&](std::string_view entry) {
    progress.CountEntry(entry.size());
    return AsDamage(player.Add(entry));
  });
  // Even if the reading broke off, so that the graph has what `progress` says.
  const absl::Status flushed = AsDamage(player.Flush());
  PK_RETURN_IF_ERROR(flushed);
  PK_RETURN_IF_ERROR(extent.status());
  if (extent->snapshot_sequence > progress.snapshot_sequence) {  // Another server's.
    progress.snapshot_sequence = extent->snapshot_sequence;
    progress.entry_bytes = 0;
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
