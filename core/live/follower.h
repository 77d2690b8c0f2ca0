#ifndef PATHKEEPER_CORE_LIVE_FOLLOWER_H_
#define PATHKEEPER_CORE_LIVE_FOLLOWER_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "absl/status/status.h"

#include "pathkeeper/core/live/round.h"
#include "pathkeeper/core/network/limits.h"
#include "pathkeeper/core/network/snapshot.h"
#include "pathkeeper/core/network/weigher.h"

namespace pathkeeper {

// Tells a watcher that there may be news. It runs on the writer's thread, so it must not block.
using Waker = std::function<void()>;

// What a round did to a network, as its followers are shown it.
struct EditRound {
  const Snapshot& before;  // Until the round is published.
  const Network& network;  // After the round.
  const Edits& edits;
  const ViewDelta& cost_delta;  // Of the default view.
  uint64_t revision;            // That it leads to.

  const Limits& limits;    // None when the round is replayed.
  bool without_new_trees;  // See AcceptedRound. Prepare may set it.
  // Prepare sets it if the round may raise UpkeepBytes for good, which must then fit.
  bool raises_upkeep = false;
  RepairStats stats;
};

// Something that is derived from a graph and kept current with it, such as its views or its tracked
// trees. It registers with the GraphWriter, which takes each round through these steps:
//
//   Prepare, then the journal, then Follow, Describe and Announce; or Abandon after a failure.
//
// Followers take each step in the order in which they registered, so one may use an earlier one.
// All the steps run in the writer's turn, and all but Announce with readers locked out.
class Follower {
 public:
  // Does whatever may fail, which includes taking the memory that Follow will need. A failure
  // refuses the round. Readers run again afterwards, and must still find the earlier revision.
  virtual absl::Status Prepare(EditRound& /*round*/) { return absl::OkStatus(); }
  // Goes back to `standing`. Prepare may have run in full, in part, or not at all.
  virtual void Abandon(const Snapshot& /*standing*/) {}

  // The round is durable, so this cannot fail.
  virtual void Follow(EditRound& /*round*/) {}
  // Adds its part to a snapshot that is about to be published, also between rounds.
  virtual void Describe(Snapshot& /*snapshot*/) const {}
  // The round can be seen, so this is the time to wake watchers.
  virtual void Announce(const std::shared_ptr<const Snapshot>& /*snapshot*/) {}
  // The graph takes no more rounds.
  virtual void AnnounceClosing() {}

  // What following the next change of a cost would allocate. The writer keeps that much reserved.
  virtual size_t UpkeepBytes(const Network& /*network*/) const { return 0; }

 protected:
  ~Follower() = default;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_FOLLOWER_H_
