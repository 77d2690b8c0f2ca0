#ifndef PATHKEEPER_CORE_LIVE_WATCH_PATH_WATCH_H_
#define PATHKEEPER_CORE_LIVE_WATCH_PATH_WATCH_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/query/path_query.h"
#include "pathkeeper/core/routing/path_guard.h"

namespace pathkeeper {

struct PathNews {
  Report report;
  absl::Status fault;  // If not OK there is no answer at this revision.
  // The whole answer, if it differs from the last one reported.
  std::optional<std::vector<NamedPath>> paths;
  bool searched = false;
};

// One subscriber's standing query for the best paths between two nodes. An update that cannot
// change them costs no search and wakes nobody, and paths that are still among the best stay.
class PathWatch final : private PathScreen::Watcher {
 public:
  // `wake` is called whenever Poll may have news, until the watch is destroyed. Starting and
  // destroying a watch wait their turn among the graph's writers.
  static absl::StatusOr<std::unique_ptr<PathWatch>> Start(std::shared_ptr<LiveGraph> graph,
                                                          PathQuery query, Waker wake);

  PathWatch(const PathWatch&) = delete;
  PathWatch& operator=(const PathWatch&) = delete;
  ~PathWatch();

  // A search that lacks the time or the memory is a fault, and the next call tries again. An error
  // ends the watch: the graph was closed, a node of the query was removed, the query is wrong, or
  // the call was cancelled.
  absl::StatusOr<PathNews> Poll(Budget& budget);

 private:
  PathWatch(std::shared_ptr<LiveGraph> graph, PathQuery query, Waker wake)
      : graph_(std::move(graph)), query_(std::move(query)), wake_(std::move(wake)) {}

  bool Screen(const PathScreen::Step& step) override;
  void Wake() override { wake_(); }

  absl::Status Subscribe();

  // These require mutex_.
  void CatchUp(const PathScreen::Step& step, Budget& budget);
  absl::Status Search(std::shared_ptr<const Snapshot> snapshot, Budget& budget, PathNews& news);
  bool StillAmongTheBest(const PreparedPathQuery& search, const std::vector<Path>& found) const;

  const std::shared_ptr<LiveGraph> graph_;
  PathQuery query_;  // Canonical, and with nodes named by id.
  const Waker wake_;
  std::vector<std::shared_ptr<const ViewSpec>> pinned_;  // The query's own view first.

  std::mutex mutex_;
  uint64_t revision_ = 0;  // Up to which the guard has seen every change.
  bool stale_ = true;      // Whether the answer may have changed by then.
  PathGuard guard_;
  // As in the last search. The views in `constraints_` are replaced before each use.
  Constraints constraints_;
  std::vector<NodeIndex> stops_;
  std::vector<Path> paths_;
  std::optional<std::vector<NamedPath>> reported_;
  std::string_view algorithm_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_LIVE_WATCH_PATH_WATCH_H_
