#include "pathkeeper/server/update_stream.h"

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "pathkeeper/core/graph/status_macros.h"
#include "pathkeeper/proto/arena_message.h"
#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/proto/live/convert_answer.h"

namespace pathkeeper {
namespace {

// Reading pauses while the batches that await their acknowledgement take this much memory. Flow
// control then holds the sender back.
constexpr size_t kWindowBytes = size_t{8} << 20;
constexpr size_t kBytesOfABatch = 512;

class UpdateStream final
    : public grpc::ServerBidiReactor<v1::StreamUpdatesRequest, v1::StreamUpdatesResponse>,
      public Call {
 public:
  UpdateStream(Runtime& runtime, grpc::CallbackServerContext& context)
      : Call(runtime, context, "StreamUpdates") {
    const absl::Status status = AdmitStream();
    status.ok() ? StartRead(&*request_) : Finish(Conclude(status));
  }

 private:
  struct Pending {
    size_t bytes;
    bool held;  // Whether they were taken from the allowance for writes.
    std::optional<BatchResult> result;
  };

  void OnReadDone(bool ok) override {
    if (ok && !request_->graph().empty()) graph_ = request_->graph();
    const absl::Status status = ok ? Write(graph_) : absl::OkStatus();
    if (!ok || absl::IsUnauthenticated(status)) {
      std::unique_lock lock(mutex_);
      reading_ = false;
      end_ = status;
      return Advance(std::move(lock));
    }
    Pending taken{kBytesOfABatch, false};
    absl::StatusOr<Batch> batch = status.ok() ? TakeBatch(taken) : status;
    request_.Renew();
    // A malformed batch takes its turn as one that no revision accepts, and so learns which stands.
    const absl::Status malformed = batch.status();
    if (!malformed.ok()) batch = Batch{.expected_revision = 0};

    std::unique_lock lock(mutex_);
    Pending* const pending = &pending_.emplace_back(std::move(taken));
    in_window_ += pending->bytes;
    crowded_ = !pending->held;
    if (status.ok()) {
      runtime().store.Update(graph_, *std::move(batch),
                             [this, pending, malformed, graph = graph_](BatchResult result) {
                               if (!malformed.ok()) result.status = malformed;
                               result.status = AboutGraph(result.status, graph);
                               std::unique_lock acknowledging(mutex_);
                               pending->result = std::move(result);
                               Advance(std::move(acknowledging));
                             });
    } else {
      pending->result = {AboutGraph(status, graph_)};
    }
    reading_ = false;
    Advance(std::move(lock));
  }

  absl::StatusOr<Batch> TakeBatch(Pending& pending) {
    const auto changes = static_cast<size_t>(request_->batch().changes_size());
    PK_ASSIGN_OR_RETURN(const size_t bytes, Footprint(request_->ByteSizeLong(), changes));
    PK_RETURN_IF_ERROR(runtime().queued_writes.Take(kBytesOfABatch + bytes));
    pending = {kBytesOfABatch + bytes, true};
    return FromProto(request_->batch());
  }

  void OnWriteDone(bool ok) override {
    if (!ok) Cancel();
    std::unique_lock lock(mutex_);
    writing_ = false;
    Advance(std::move(lock));
  }

  void OnCancel() override { Cancel(); }
  void OnDone() override { delete this; }

  // Starts whatever can start. The stream may be gone once the lock is let go, unless this thread
  // has just claimed a read or a write.
  void Advance(std::unique_lock<std::mutex> lock) {
    std::optional<BatchResult> result;
    while (!writing_ && !pending_.empty() && pending_.front().result) {
      in_window_ -= pending_.front().bytes;
      if (pending_.front().held) runtime().queued_writes.Give(pending_.front().bytes);
      writing_ = !cancelled();
      if (writing_) result = std::move(pending_.front().result);
      pending_.pop_front();
    }
    // Acknowledgements that are ready together leave in one packet.
    const bool more_ready = !pending_.empty() && pending_.front().result.has_value();
    const bool read =
        !reading_ && !end_ && (pending_.empty() || (!crowded_ && in_window_ < window_));
    reading_ |= read;
    const bool finish = end_ && !writing_ && pending_.empty();
    lock.unlock();

    if (read) StartRead(&*request_);
    if (result) Acknowledge(*result, more_ready);
    if (finish) Finish(Conclude(cancelled() ? absl::CancelledError() : *end_));
  }

  void Acknowledge(BatchResult& result, bool more_ready) {
    response_.Clear();
    ToProto(result.report, *response_.mutable_header());
    for (std::string& id : result.generated_link_ids)
      response_.add_generated_link_ids(std::move(id));
    if (!result.status.ok()) ToProto(result.status, *response_.mutable_error());
    StartWrite(&response_,
               more_ready ? grpc::WriteOptions().set_buffer_hint() : grpc::WriteOptions());
  }

  ArenaMessage<v1::StreamUpdatesRequest> request_;
  v1::StreamUpdatesResponse response_;
  std::string graph_;
  const size_t window_ = std::min(kWindowBytes, runtime().queued_writes.own_bytes() / 2);

  std::mutex mutex_;
  std::deque<Pending> pending_;  // In the order of arrival.
  size_t in_window_ = 0;
  bool reading_ = true;
  bool writing_ = false;
  bool crowded_ = false;  // The last batch was refused at once, so reading ahead is of no use.
  std::optional<absl::Status> end_;  // Set once no more will be read.
};

}  // namespace

grpc::ServerBidiReactor<v1::StreamUpdatesRequest, v1::StreamUpdatesResponse>* NewUpdateStream(
    Runtime& runtime, grpc::CallbackServerContext& context) {
  return new UpdateStream(runtime, context);
}

}  // namespace pathkeeper
