#ifndef PATHKEEPER_CORE_LIVE_WATCH_WATCHED_PATHS_H_
#define PATHKEEPER_CORE_LIVE_WATCH_WATCHED_PATHS_H_

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/executor.h"
#include "pathkeeper/core/live/graph_writer.h"
#include "pathkeeper/core/live/kept_views.h"
#include "pathkeeper/core/live/watch/path_screen.h"

namespace pathkeeper {

// Keeps the views that a graph's path watchers use, and hands each round to their PathScreen.
class WatchedPaths final : private Follower {
 public:
  // All must outlive it. `executor` runs the screen.
  WatchedPaths(GraphWriter& writer, KeptViews& views, Executor& executor);

  PathScreen& screen() const { return *screen_; }  // Thread-safe.

  // Has the changes of a view recorded in the screen's history, under the result's address, until
  // as many calls of Unpin.
  absl::StatusOr<std::shared_ptr<const ViewSpec>> Pin(GraphWriter::Turn& turn,
                                                      const ViewSpec& spec);
  void Unpin(GraphWriter::Turn& turn, const ViewSpec& spec);

 private:
  struct Pinned {
    KeptView* view;
    size_t pins;
  };

  void Follow(EditRound& round) override;
  void Announce(const std::shared_ptr<const Snapshot>& snapshot) override;
  void AnnounceClosing() override { screen_->WakeAll(); }

  std::vector<Pinned>::iterator Find(const ViewSpec& spec);

  KeptViews& views_;
  const std::shared_ptr<PathScreen> screen_;
  std::vector<Pinned> pinned_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_WATCH_WATCHED_PATHS_H_
