#ifndef PATHKEEPER_SERVER_CALLS_WATCH_STREAM_H_
#define PATHKEEPER_SERVER_CALLS_WATCH_STREAM_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "pathkeeper/core/base/stopwatch.h"
#include "pathkeeper/core/live/follower.h"
#include "pathkeeper/server/calls/reply_stream.h"
#include "pathkeeper/v1/tree_service.pb.h"

namespace pathkeeper {

// What a watch found when it looked.
struct WatchNews {
  Report report;
  absl::Status fault;    // If not OK there is no answer at this revision.
  bool changed = false;  // Whether there is news, which is `count` items.
  size_t count = 0;
  size_t bytes = 0;  // About what they take.
  // Adds an item to a reply, and returns its size.
  std::function<size_t(size_t, google::protobuf::Message&)> add;
};

// What a watch's handler starts.
class Watched {
 public:
  explicit Watched(const std::shared_ptr<LiveGraph>& graph) : graph_(graph) {}
  virtual ~Watched() = default;

  const std::weak_ptr<LiveGraph>& graph() const { return graph_; }

  // An error ends the watch, unless it is a lack of time or memory after the first poll. The
  // subscriber is told of that as a fault, so the next poll must make up for it.
  virtual absl::StatusOr<WatchNews> Poll(Budget& budget) = 0;
  // Frees what it can without waiting, since it will not be polled again.
  virtual void Discard() {}

 private:
  const std::weak_ptr<LiveGraph> graph_;
};

// The protocol of a watch. It polls when woken, but never while earlier events are still being
// written. That merges changes for a slow reader, and bounds what a stuck one holds.
class WatchStream : public ReplyStream {
 public:
  // `pool` runs the polls.
  WatchStream(Runtime& runtime, const Method& method, Exchange& exchange, LanePool& pool)
      : ReplyStream(runtime, method, exchange), pool_(pool) {}

 protected:
  void BeginWatch(const Subject& subject, double heartbeat_seconds);

  virtual absl::StatusOr<std::unique_ptr<Watched>> Subscribe(Waker wake) = 0;
  // Sends at least one event with the items of `news`, and with `error` unless that is OK.
  virtual void SendEvents(v1::EventKind kind, WatchNews news, absl::Status error) = 0;

 private:
  void OnCancel() override;
  bool patient() const override { return true; }
  std::optional<Readers::Holding> holding() const override;

  void Wake();
  void PostStep();
  void Step();
  absl::Status Start();
  absl::Status Poll();
  absl::Status PollAgain();
  void Tell(WatchNews news);
  void SetAlarm();
  absl::Status CheckFollowing() const;

  LanePool& pool_;
  std::string graph_;
  std::weak_ptr<LiveGraph> watched_graph_;  // Set before it joins the readers.

  std::mutex state_mutex_;
  bool busy_ =
      true;  // From a step's being posted until its events are written, and before the first.
  bool woken_ = false;

  // Used by steps only.
  double heartbeat_seconds_ = 0;
  std::unique_ptr<Watched> watched_;
  std::optional<Alarms::Id> alarm_;
  absl::Status fault_;
  bool synced_ = false;
  Stopwatch silence_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_WATCH_STREAM_H_
