#ifndef PATHKEEPER_SERVER_STORE_ENCODE_H_
#define PATHKEEPER_SERVER_STORE_ENCODE_H_

// Graphs and what happens to them, as the records of pathkeeper/storage/v1. replay.h reads them.

#include <cstddef>
#include <string>
#include <vector>

#include "pathkeeper/core/live/live_graph.h"

namespace pathkeeper {

struct TrackingChange {
  TreeSpec spec;
  bool track = true;  // Or else untrack.
};

std::string EncodeEntry(const AcceptedRound& round);
std::string EncodeEntry(const TrackingChange& change);

// Cuts a snapshot into chunks, holding only one at a time.
class SnapshotEncoder {
 public:
  // A chunk ends with the item that takes it past this size.
  static constexpr size_t kChunkBytes = 256 << 10;

  explicit SnapshotEncoder(GraphImage image);

  // There is at least one. Empty after the last.
  std::string NextChunk();

  // Of the chunks so far.
  size_t bytes() const { return bytes_; }

 private:
  const GraphImage image_;
  const std::vector<TrackingChange> tracking_;
  size_t items_done_ = 0;
  size_t bytes_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_STORE_ENCODE_H_
