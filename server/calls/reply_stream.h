#ifndef PATHKEEPER_SERVER_CALLS_REPLY_STREAM_H_
#define PATHKEEPER_SERVER_CALLS_REPLY_STREAM_H_

#include <atomic>
#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "pathkeeper/core/base/alarms.h"
#include "pathkeeper/proto/live/convert_answer.h"
#include "pathkeeper/server/calls/single_request_call.h"

namespace pathkeeper {

// A message takes no further item once it has this many bytes.
inline constexpr size_t kPageBytes = size_t{64} << 10;

// A call with a stream of replies. Its answer is queued in compact form and encoded a page at a
// time, as fast as the caller reads, so no thread ever waits for a slow reader.
//
// Thread-safe until End, which is called exactly once.
class ReplyStream : public SingleRequestCall {
 public:
  // Fills an empty reply, and returns whether it has another to fill.
  using Pager = std::function<bool(google::protobuf::Message&)>;

  using SingleRequestCall::SingleRequestCall;

  // `bytes` is about what the pager holds.
  void Send(Pager pager, size_t bytes = 0) { Enqueue({std::move(pager), nullptr, bytes}); }
  size_t queued_bytes() const { return queued_bytes_; }

 protected:
  // Calls `sent` once all that is queued has been written, or could not be. It must not block.
  void AfterSending(std::function<void()> sent) { Enqueue({nullptr, std::move(sent)}); }
  void End(absl::Status status) override;

  // Sets aside what the transport may buffer for a reader that stops, so that a crowd of them is
  // refused at the start and not found out later.
  absl::Status ReservePages();

  // Whether the reader may pause for longer than --max-stall-seconds.
  virtual bool patient() const { return false; }

  // Also what is queued for a reader that has stopped reading.
  std::optional<Readers::Holding> holding() const override;

 private:
  struct Item {
    Pager pager;
    std::function<void()> sent;
    size_t bytes = 0;
  };

  void OnWritten(bool ok) final;
  void Evict() final;

  void Enqueue(Item item);
  void Pump(std::unique_lock<std::mutex> lock);
  bool WritePage();
  void Retire(Item item);
  void DropQueued();
  void JoinAfterStall();

  mutable std::mutex mutex_;
  std::deque<Item> queue_;
  std::optional<absl::Status> end_;
  // Whoever sets this owns `current_` and the one write that may be unanswered. While that write
  // waits for the reader, though, `current_` is under the mutex.
  bool pumping_ = false;
  std::optional<Readers::Clock::time_point> waiting_since_;
  std::atomic<size_t> queued_bytes_ = 0;

  MemoryReservation buffered_pages_{&runtime().memory};
  Item current_;
  size_t pages_ = 0;
  std::optional<Alarms::Id> stall_alarm_;
  std::atomic<bool> stalled_ = false;
};

// A ReplyStream as its handler sees it.
template <typename Response>
class Replies {
 public:
  explicit Replies(ReplyStream& stream) : stream_(&stream) {}

  // Sends `count` items in as many messages as it takes, and at least one. add(i, message) adds one
  // and returns its size. The report's notices go in the last message. `bytes` is about what `add`
  // holds.
  template <typename Add>
  void SendItems(Report report, size_t count, Add add, size_t bytes = 0) const {
    stream_->Send(
        [report = std::move(report), count, add = std::move(add),
         next = size_t{0}](google::protobuf::Message& message) mutable {
          auto& page = static_cast<Response&>(message);
          for (size_t size = 0; next < count && size < kPageBytes; ++next) {
            size += add(next, page) + 4;
          }
          ToProto(report, *page.mutable_header());
          if (next < count) page.mutable_header()->clear_notices();
          if constexpr (requires { page.set_more(true); }) page.set_more(next < count);
          return next < count;
        },
        bytes);
  }

  size_t queued_bytes() const { return stream_->queued_bytes(); }

 private:
  ReplyStream* stream_;
};

// Converts into a message that was just added to a page, and returns its size.
template <typename Message, typename... Sources>
size_t AddItem(Message* message, Sources&&... sources) {
  ToProto(std::forward<Sources>(sources)..., *message);
  return message->ByteSizeLong();
}

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_CALLS_REPLY_STREAM_H_
