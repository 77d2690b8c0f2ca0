#ifndef PATHKEEPER_SERVER_CALLS_REPLY_STREAM_H_
#define PATHKEEPER_SERVER_CALLS_REPLY_STREAM_H_

#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "pathkeeper/proto/live/convert_answer.h"
#include "pathkeeper/server/calls/call.h"
#include "pathkeeper/server/calls/stall_timer.h"

namespace pathkeeper {

// A message takes no further item once it has this many bytes.
inline constexpr size_t kPageBytes = size_t{64} << 10;

// A call with a stream of replies. Its answer is queued in compact form and encoded a page at a
// time, as fast as the caller reads, so no thread ever waits for a slow reader.
//
// Thread-safe until End, which is called exactly once. It goes away some time after that.
template <typename Response>
class ReplyStream : public grpc::ServerWriteReactor<Response>, public Call {
 public:
  // Fills an empty message, and returns whether it has another to fill.
  using Pager = std::function<bool(Response&)>;

  // What a full page takes as a message, which a slow reader keeps here.
  static constexpr size_t kReplyBytes = 12 * kPageBytes;

  using Call::Call;

  // `bytes` is about what the pager holds.
  void Send(Pager pager, size_t bytes = 0) { Enqueue({std::move(pager), nullptr, bytes}); }

  // Sends `count` items in as many messages as it takes, and at least one. add(i, message) adds one
  // and returns its size. The report's notices go in the last message.
  template <typename Add>
  void SendItems(Report report, size_t count, Add add, size_t bytes = 0) {
    Send(
        [report = std::move(report), count, add = std::move(add),
         next = size_t{0}](Response& page) mutable {
          for (size_t size = 0; next < count && size < kPageBytes; ++next)
            size += add(next, page) + 4;
          ToProto(report, *page.mutable_header());
          if (next < count) page.mutable_header()->clear_notices();
          if constexpr (requires { page.set_more(true); }) page.set_more(next < count);
          return next < count;
        },
        bytes);
  }

  // Calls `sent` once all that is queued has been written, or could not be. It must not block.
  void AfterSending(std::function<void()> sent) { Enqueue({nullptr, std::move(sent)}); }

  // Ends the call after what is queued.
  void End(absl::Status status) {
    std::unique_lock lock(mutex_);
    end_ = std::move(status);
    if (!std::exchange(pumping_, true)) Pump(std::move(lock));
  }

  size_t queued_bytes() const { return queued_bytes_; }

 protected:
  void OnCancel() override { Cancel(); }
  void OnDone() override { delete this; }

  // Whether the reader may pause for longer than --max-stall-seconds.
  virtual bool patient() const { return false; }

 private:
  struct Item {
    Pager pager;
    std::function<void()> sent;
    size_t bytes = 0;
  };

  void Enqueue(Item item) {
    queued_bytes_ += item.bytes;
    std::unique_lock lock(mutex_);
    queue_.push_back(std::move(item));
    if (!std::exchange(pumping_, true)) Pump(std::move(lock));
  }

  void OnWriteDone(bool ok) final {
    if (!ok) Cancel();
    stall_timer_.Stop() ? Pump(std::unique_lock(mutex_)) : JoinAfterStall();
  }

  // The first pages fit in the reader's buffers, so a short answer is spared the timer.
  void WritePage() {
    if (++pages_ > 2 && !patient()) {
      stall_timer_.Start(runtime().options.max_stall_seconds, [this] {
        Cancel();
        Disconnect();
        JoinAfterStall();
      });
    }
    this->StartWrite(&page_);
  }

  // Clearing keeps the memory, which is many times the bytes sent, and too much for an idle watch.
  void ClearPage() {
    constexpr int kSmallPageBytes = 512;
    page_was_large_ |= page_.GetCachedSize() > kSmallPageBytes;
    page_.Clear();
  }

  // After a stall, both the timer and the write come here, and the later goes on.
  void JoinAfterStall() {
    if (stalled_.exchange(true)) Pump(std::unique_lock(mutex_));
  }

  // Whoever sets `pumping_` owns `current_` and the one write that may be outstanding.
  void Pump(std::unique_lock<std::mutex> lock) {
    while (current_.pager || !queue_.empty()) {
      if (!current_.pager) {
        current_ = std::move(queue_.front());
        queue_.pop_front();
      }
      lock.unlock();
      const bool writes = current_.pager && !cancelled();
      if (writes) ClearPage();
      if (!writes || !current_.pager(page_)) {
        if (current_.sent) current_.sent();
        queued_bytes_ -= current_.bytes;
        current_ = {};
      }
      if (writes) return WritePage();
      lock.lock();
    }
    ClearPage();
    if (std::exchange(page_was_large_, false)) Response().Swap(&page_);
    pumping_ = end_.has_value();
    if (!end_) return;
    lock.unlock();
    if (stalled_) end_ = Stalled();
    this->Finish(Conclude(end_->ok() && cancelled() ? absl::CancelledError() : *end_));
  }

  std::mutex mutex_;
  std::deque<Item> queue_;
  std::optional<absl::Status> end_;
  bool pumping_ = false;
  std::atomic<size_t> queued_bytes_ = 0;
  Item current_;
  Response page_;
  bool page_was_large_ = false;
  size_t pages_ = 0;
  StallTimer stall_timer_;
  std::atomic<bool> stalled_ = false;
};

// Converts into a message that was just added to a page, and returns its size.
template <typename Message, typename... Sources>
size_t AddItem(Message* message, Sources&&... sources) {
  ToProto(std::forward<Sources>(sources)..., *message);
  return message->ByteSizeLong();
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_REPLY_STREAM_H_
