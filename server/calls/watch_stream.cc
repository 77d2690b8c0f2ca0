#include "pathkeeper/server/calls/watch_stream.h"

#include <algorithm>
#include <chrono>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

constexpr double kDefaultHeartbeatSeconds = 5;
constexpr double kSecondsToWaitForMemory = 0.1;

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
  if (held) held->bytes += watched_bytes_;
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
  AfterSending([this] {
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
  watched_bytes_ = watched_->BytesToPoll() / 4;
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
  if (!watched_) {
    PK_RETURN_IF_ERROR(Start());
  } else {
    MemoryReservation room(&runtime().memory);
    const size_t bytes = watched_->BytesToPoll();
    // Nothing is lost by waiting, since changes are merged.
    if (bytes > kPageBytes && !room.Raise(bytes, MemoryUse::kNews).ok() && !runtime().stopping) {
      SetAlarm(kSecondsToWaitForMemory);
      return absl::OkStatus();
    }
    Budget budget = bytes > 0 ? Budget(CallerLimits()) : NewBudget();  // See BytesToPoll.
    PK_ASSIGN_OR_RETURN(WatchNews news, watched_->Poll(budget));
    Tell(std::move(news));
  }
  SetAlarm(heartbeat_seconds_ - silence_.seconds());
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

// An alarm that will ring sooner is left to do so, which spares a busy watch setting one each time.
void WatchStream::SetAlarm(double seconds) {
  const Alarms::Clock::time_point now = Alarms::Clock::now();
  if (alarm_ && alarm_->first > now) {
    if (std::chrono::duration<double>(alarm_->first - now).count() <= seconds) return;
    runtime().alarms.Cancel(*alarm_);
  }
  alarm_ = runtime().alarms.Set(seconds, KeepingAlive([this] { Wake(); }));
}

// Silence from a server that is cut off does not mean that nothing has changed.
absl::Status WatchStream::CheckFollowing() const {
  const Replica* const replica = runtime().store.replica();
  const absl::Status outage = replica != nullptr ? replica->outage() : absl::OkStatus();
  return outage.ok() ? outage : absl::UnavailableError(outage.message());
}

}  // namespace pathkeeper
