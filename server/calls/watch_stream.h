#ifndef PATHKEEPER_SERVER_CALLS_WATCH_STREAM_H_
#define PATHKEEPER_SERVER_CALLS_WATCH_STREAM_H_

#include <chrono>
#include <memory>
#include <mutex>
#include <utility>

#include "grpcpp/alarm.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/server/calls/reply_stream.h"

namespace pathkeeper {

// The protocol of a watch, over a TreeWatch or a PathWatch. It polls when woken, but never while
// earlier events are still being written: that is what merges changes for a slow reader.
template <typename Response, typename Watch>
class WatchStream : public ReplyStream<Response> {
 public:
  // `pool` runs the polls.
  WatchStream(Runtime& runtime, grpc::CallbackServerContext& context, std::string_view method,
              Executor& pool, double heartbeat_seconds)
      : ReplyStream<Response>(runtime, context, method),
        pool_(pool),
        heartbeat_seconds_(heartbeat_seconds == 0 ? kDefaultHeartbeatSeconds : heartbeat_seconds) {}

  // Call once, right after construction.
  template <typename Request>
  WatchStream* Start(const Request& request) {
    const absl::Status status = this->AdmitWatch(request.graph(), request.ByteSizeLong());
    busy_ = true;  // No step is taken before the first, and none by a refused watch.
    const auto begin = [this](const absl::Status& allowed) {
      allowed.ok() ? pool_.Post([this] { Step(); }) : this->End(allowed);
    };
    status.ok() ? this->AwaitRevision(MinRevision::Of(request), begin) : begin(status);
    return this;
  }

 protected:
  virtual absl::StatusOr<std::unique_ptr<Watch>> Subscribe(Waker wake) = 0;

  // Polls, and passes what it finds to Tell.
  virtual absl::Status Poll(Watch& watch, Budget& budget) = 0;

  // Asks for the memory that `count` items take while a slow reader keeps them waiting. A crowd of
  // watchers is refused a first state sooner than it loses an update.
  absl::Status AdmitNews(size_t count) {
    constexpr size_t kBytesOfAnItem = 512;
    constexpr size_t kFew = 64;
    if (count <= kFew) return absl::OkStatus();
    const size_t bytes = std::min(count * kBytesOfAnItem, this->kReplyBytes);
    if (synced_) return this->runtime().options.limits.AdmitMemory(bytes);
    PK_RETURN_IF_ERROR(this->runtime().open_streams.Take(bytes));
    this->runtime().open_streams.Give(bytes);
    return this->Hold(count * kBytesOfAWatchedItem);
  }

  // Sends the events that a poll calls for. `changed` says whether there is news, which is `count`
  // items for SendItems.
  template <typename Add>
  void Tell(const Report& report, const absl::Status& fault, bool changed, size_t count, Add add) {
    const bool fault_changed = std::exchange(fault_, fault) != fault;
    if (!fault.ok() && fault_changed) {
      SendEvent(report, v1::EVENT_KIND_FAULT, AboutGraph(fault, report.stamp.graph->name));
    } else if (fault.ok() && (changed || fault_changed || !synced_)) {
      const v1::EventKind kind = synced_ ? v1::EVENT_KIND_UPDATE : v1::EVENT_KIND_STATE;
      if (count == 0) {
        SendEvent(report, kind);
      } else {
        this->SendItems(report, count, [kind, add = std::move(add)](size_t i, Response& page) {
          page.set_kind(kind);
          return add(i, page);
        });
      }
      if (!std::exchange(synced_, true))
        SendEvent({report.stamp, report.algorithm}, v1::EVENT_KIND_SYNCED);
    } else if (silence_.seconds() >= heartbeat_seconds_) {
      SendEvent({report.stamp, report.algorithm}, v1::EVENT_KIND_HEARTBEAT, CheckFollowing());
    } else {
      return;
    }
    silence_ = {};
  }

 private:
  static constexpr double kDefaultHeartbeatSeconds = 5;
  static constexpr size_t kBytesOfAWatchedItem = 64;

  // Silence from a server that is cut off does not mean that nothing has changed.
  absl::Status CheckFollowing() const {
    const Replica* const replica = this->runtime().store.replica();
    const absl::Status outage = replica != nullptr ? replica->outage() : absl::OkStatus();
    return outage.ok() ? outage : absl::UnavailableError(outage.message());
  }

  void OnCancel() override {
    this->Cancel();
    Wake();
  }

  bool patient() const override { return true; }

  void OnDone() override { const std::shared_ptr<WatchStream> last = std::move(self_); }

  void Wake() {
    {
      const std::scoped_lock lock(state_mutex_);
      woken_ = true;
      if (std::exchange(busy_, true)) return;
    }
    pool_.Post([this] { Step(); });
  }

  // Only one runs at a time, and the call cannot end except in one.
  void Step() {
    {
      const std::scoped_lock lock(state_mutex_);
      woken_ = false;
    }
    if (absl::Status status = SubscribeAndPoll(); !status.ok()) {
      watch_.reset();
      alarm_.reset();
      return this->End(std::move(status));
    }
    if (!alarm_set_.exchange(true)) SetAlarm();
    this->AfterSending([this] {
      {
        const std::scoped_lock lock(state_mutex_);
        busy_ = woken_;
        if (!busy_) return;
      }
      pool_.Post([this] { Step(); });
    });
  }

  absl::Status SubscribeAndPoll() {
    if (this->cancelled()) return absl::CancelledError();
    PK_RETURN_IF_ERROR(this->Authorize(Right::kRead));  // The token may have been withdrawn.
    if (!watch_) {
      const bool in_range = heartbeat_seconds_ >= 0.01 && heartbeat_seconds_ <= 3600;
      if (!in_range) {
        return absl::InvalidArgumentError("heartbeat_seconds is " + NumberText(heartbeat_seconds_) +
                                          "; give from 0.01 to 3600, or 0 for the default");
      }
      PK_ASSIGN_OR_RETURN(watch_, Subscribe([this] { Wake(); }));
    }
    Budget budget = this->NewBudget();
    return Poll(*watch_, budget);
  }

  void SetAlarm() {
    const std::chrono::duration<double> wait(heartbeat_seconds_ - silence_.seconds());
    alarm_ = std::make_unique<grpc::Alarm>();
    alarm_->Set(
        std::chrono::system_clock::now() + std::chrono::ceil<std::chrono::milliseconds>(wait),
        [weak = std::weak_ptr(self_)](bool /*expired*/) {
          if (const std::shared_ptr<WatchStream> stream = weak.lock()) {
            stream->alarm_set_ = false;
            stream->Wake();
          }
        });
  }

  void SendEvent(Report report, v1::EventKind kind, absl::Status error = absl::OkStatus()) {
    this->Send([report = std::move(report), kind, error = std::move(error)](Response& page) {
      ToProto(report, *page.mutable_header());
      page.set_kind(kind);
      if (!error.ok()) ToProto(error, *page.mutable_error());
      return false;
    });
  }

  Executor& pool_;
  const double heartbeat_seconds_;
  std::shared_ptr<WatchStream> self_{this};  // An alarm may outlast the call.
  std::atomic<bool> alarm_set_ = false;

  std::mutex state_mutex_;
  bool busy_ = false;  // From a step's being posted until its events are written.
  bool woken_ = false;

  // Used by steps only.
  std::unique_ptr<Watch> watch_;
  std::unique_ptr<grpc::Alarm> alarm_;
  absl::Status fault_;
  bool synced_ = false;
  Stopwatch silence_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_WATCH_STREAM_H_
