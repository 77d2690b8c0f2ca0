#include "pathkeeper/server/calls/reply_stream.h"

#include <chrono>

#include "google/protobuf/arena.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {

void ReplyStream::End(absl::Status status) {
  std::unique_lock lock(mutex_);
  end_ = std::move(status);
  if (!std::exchange(pumping_, true)) Pump(std::move(lock));
}

absl::Status ReplyStream::ReservePages() {
  constexpr size_t kBytes = 4 * kPageBytes;
  PK_RETURN_IF_ERROR(Hold(kBytes));
  buffered_pages_.Set(kBytes);
  return absl::OkStatus();
}

std::optional<Readers::Holding> ReplyStream::holding() const {
  // A reader that takes no page for this long has stopped, and is not merely behind.
  constexpr std::chrono::seconds kStopped{1};
  std::optional<Readers::Holding> held = Call::holding();
  const std::scoped_lock lock(mutex_);
  if (!waiting_since_ || evicted()) return held;
  if (!held && Readers::Clock::now() - *waiting_since_ < kStopped) return std::nullopt;
  return Readers::Holding{(held ? held->bytes : 0) + queued_bytes_, *waiting_since_};
}

void ReplyStream::OnWritten(bool ok) {
  if (!ok) Cancel();
  std::unique_lock lock(mutex_);
  waiting_since_.reset();
  const std::optional<Alarms::Id> alarm = std::exchange(stall_alarm_, std::nullopt);
  if (!alarm || runtime().alarms.Cancel(*alarm)) return Pump(std::move(lock));
  lock.unlock();
  JoinAfterStall();
}

// The caller is told why if it ever reads on.
void ReplyStream::Evict() {
  Call::Evict();
  DropQueued();
}

void ReplyStream::Enqueue(Item item) {
  if (evicted()) return Retire({nullptr, std::move(item.sent)});
  queued_bytes_ += item.bytes;
  std::unique_lock lock(mutex_);
  queue_.push_back(std::move(item));
  if (!std::exchange(pumping_, true)) Pump(std::move(lock));
}

void ReplyStream::Pump(std::unique_lock<std::mutex> lock) {
  while (current_.pager || !queue_.empty()) {
    if (!current_.pager) {
      current_ = std::move(queue_.front());
      queue_.pop_front();
    }
    lock.unlock();
    if (WritePage()) return;
    Retire(std::exchange(current_, {}));
    lock.lock();
  }
  pumping_ = end_.has_value();
  if (!end_) return;
  lock.unlock();
  if (stalled_ && !evicted()) end_ = Stalled();
  Finish(end_->ok() && cancelled() ? absl::CancelledError() : *end_);
}

// Returns false if `current_` has nothing to write.
bool ReplyStream::WritePage() {
  if (!current_.pager || cancelled()) return false;
  // As a message a page takes many times its encoding, so a slow reader keeps only the encoding.
  google::protobuf::ArenaOptions options;
  options.max_block_size = kPageBytes;
  google::protobuf::Arena arena(options);
  google::protobuf::Message& page = *method().reply->New(&arena);
  if (!current_.pager(page)) Retire(std::exchange(current_, {}));

  {
    const std::scoped_lock lock(mutex_);
    waiting_since_ = Readers::Clock::now();
    // The first pages fit in the reader's buffers, so a short answer is spared the alarm.
    if (++pages_ > 2 && !patient()) {
      stall_alarm_ = runtime().alarms.Set(runtime().options.max_stall_seconds, KeepingAlive([this] {
                                            Cancel();
                                            exchange().Disconnect();
                                            JoinAfterStall();
                                          }));
    }
  }
  if (evicted()) DropQueued();
  exchange().Write(page, /*more_follow=*/false);
  return true;
}

void ReplyStream::Retire(Item item) {
  queued_bytes_ -= item.bytes;
  if (item.sent) item.sent();
}

// If no write is waiting, the pump is about to drop it all itself.
void ReplyStream::DropQueued() {
  std::unique_lock lock(mutex_);
  if (!waiting_since_) return;
  std::deque<Item> dropped = std::exchange(queue_, {});
  dropped.push_front(std::exchange(current_, {}));
  lock.unlock();
  for (Item& item : dropped) Retire(std::move(item));
}

// After a stall, both the alarm and the write come here, and the later goes on.
void ReplyStream::JoinAfterStall() {
  if (stalled_.exchange(true)) Pump(std::unique_lock(mutex_));
}

}  // namespace pathkeeper
