#include "pathkeeper/server/calls/watch_stream.h"

#include <algorithm>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

constexpr double kDefaultHeartbeatSeconds = 5;
constexpr size_t kWatchBytesANode = 20;

}  // namespace

void WatchStream::BeginWatch(const Subject& subject, double heartbeat_seconds) {
  graph_ = subject.graph;
  heartbeat_seconds_ = heartbeat_seconds == 0 ? kDefaultHeartbeatSeconds : heartbeat_seconds;
  AdmitReader(subject, runtime().open_streams, pool_, [this] { Step(); });
}

void WatchStream::OnCancel() {
  Cancel();
  Wake();
}

std::optional<Readers::Holding> WatchStream::holding() const {
  std::optional<Readers::Holding> held = ReplyStream::holding();
  const std::shared_ptr<LiveGraph> graph = watched_graph_.lock();
  if (!held || !graph) return held;
  // It may be all that keeps a deleted graph alive.
  const std::shared_ptr<const Snapshot> now = graph->snapshot();
  held->bytes +=
      graph->closed().ok() ? now->network.node_slots() * kWatchBytesANode : now->MemoryUsage();
  return held;
}

void WatchStream::Wake() {
  {
    const std::scoped_lock lock(state_mutex_);
    woken_ = true;
    if (std::exchange(busy_, true)) return;
  }
  PostStep();
}

void WatchStream::PostStep() {
  pool_.Post(graph_, KeepingAlive([this] { Step(); }));
}

// Only one runs at a time, and the call cannot end except in one.
void WatchStream::Step() {
  {
    const std::scoped_lock lock(state_mutex_);
    woken_ = false;
  }
  if (absl::Status status = Poll(); !status.ok()) {
    watched_.reset();
    if (alarm_) runtime().alarms.Cancel(*alarm_);
    return End(std::move(status));
  }
  SetAlarm();
  AfterSending([this] {
    if (evicted()) watched_->Discard();
    {
      const std::scoped_lock lock(state_mutex_);
      busy_ = woken_;
      if (!busy_) return;
    }
    PostStep();
  });
}

absl::Status WatchStream::Start() {
  const bool in_range = heartbeat_seconds_ >= 0.01 && heartbeat_seconds_ <= 3600;
  if (!in_range) {
    return absl::InvalidArgumentError("heartbeat_seconds is " + NumberText(heartbeat_seconds_) +
                                      "; give from 0.01 to 3600, or 0 for the default");
  }
  PK_ASSIGN_OR_RETURN(watched_, Subscribe([this] { Wake(); }));
  watched_graph_ = watched_->graph();
  JoinReaders();
  // A new watch is refused if its first state does not fit. One that was accepted is not.
  return Search(MemoryUse::kWaiting, [&]() -> absl::Status {
    Budget budget = NewBudget();
    PK_ASSIGN_OR_RETURN(WatchNews news, watched_->Poll(budget));
    PK_RETURN_IF_ERROR(Hold(std::min(news.bytes, 2 * kPageBytes)));
    Tell(std::move(news));
    return absl::OkStatus();
  });
}

absl::Status WatchStream::Poll() {
  if (cancelled()) return absl::CancelledError();
  PK_RETURN_IF_ERROR(Authorize(Right::kRead, graph_));  // The token may have been withdrawn.
  return watched_ ? PollAgain() : Start();
}

absl::Status WatchStream::PollAgain() {
  WatchNews news;
  LimitedMemory memory(runtime().options.limits, MemoryUse::kNews);
  absl::Status status = WithinMemory(&memory, [&]() -> absl::Status {
    Budget budget = NewBudget();
    PK_ASSIGN_OR_RETURN(news, watched_->Poll(budget));
    return absl::OkStatus();
  });
  if (absl::IsResourceExhausted(status) || absl::IsDeadlineExceeded(status)) {
    news = {{watched_graph_.lock()->snapshot()->stamp}, status};
  } else if (!status.ok()) {
    return status;
  }
  Tell(std::move(news));
  return absl::OkStatus();
}

void WatchStream::Tell(WatchNews news) {
  const WatchNews no_items{{news.report.stamp, news.report.algorithm}};
  const bool fault_changed = std::exchange(fault_, news.fault) != news.fault;
  if (!fault_.ok() && fault_changed) {
    SendEvents(v1::EVENT_KIND_FAULT, {news.report}, AboutGraph(fault_, graph_));
  } else if (fault_.ok() && (news.changed || fault_changed || !synced_)) {
    SendEvents(synced_ ? v1::EVENT_KIND_UPDATE : v1::EVENT_KIND_STATE, std::move(news), {});
    if (!std::exchange(synced_, true)) SendEvents(v1::EVENT_KIND_SYNCED, no_items, {});
  } else if (silence_.seconds() >= heartbeat_seconds_) {
    SendEvents(v1::EVENT_KIND_HEARTBEAT, no_items, CheckFollowing());
  } else {
    return;
  }
  silence_ = {};
}

// For the next heartbeat. One that is set already rings no later, and leads here again.
void WatchStream::SetAlarm() {
  if (alarm_ && alarm_->first > Alarms::Clock::now()) return;
  alarm_ = runtime().alarms.Set(heartbeat_seconds_ - silence_.seconds(),
                                KeepingAlive([this] { Wake(); }));
}

// Silence from a server that is cut off does not mean that nothing has changed.
absl::Status WatchStream::CheckFollowing() const {
  const Replica* const replica = runtime().store.replica();
  const absl::Status outage = replica != nullptr ? replica->outage() : absl::OkStatus();
  return outage.ok() ? outage : absl::UnavailableError(outage.message());
}

}  // namespace pathkeeper
