#ifndef PATHKEEPER_SERVER_STORE_REPLAY_H_
#define PATHKEEPER_SERVER_STORE_REPLAY_H_

// Makes graphs again from the records of encode.h. No limit applies, since all of it was accepted
// once. A record that cannot be decoded or applied is DATA_LOSS.

#include <cstddef>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/server/store/journal.h"

namespace pathkeeper {

// How far a graph in memory has come in its log.
struct LogProgress {
  LogPosition position;
  size_t snapshot_bytes = 0;
  size_t entry_bytes = 0;  // Since the snapshot.
  uint64_t snapshot_sequence = 0;

  void CountEntry(size_t bytes) {
    constexpr size_t kBytesOfAKey = 100;
    ++position.sequence;
    entry_bytes += bytes + kBytesOfAKey;
  }
};

// The graph as of its snapshot. Sets `progress`.
absl::StatusOr<std::shared_ptr<LiveGraph>> ReplaySnapshot(Journal& journal, const std::string& name,
                                                          const Environment& environment,
                                                          LogProgress& progress);

// As Journal::ReadEntries.
using EntryReader =
    absl::FunctionRef<absl::StatusOr<LogExtent>(const LogPosition& after, Journal::Sink sink)>;

// Applies the entries after `progress`, and advances it. The caller must be the graph's only
// writer.
absl::Status ReplayEntries(EntryReader read, LiveGraph& graph, LogProgress& progress);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_REPLAY_H_
