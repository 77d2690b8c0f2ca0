#include "pathkeeper/server/update_stream.h"

#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "pathkeeper/proto/convert_model.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/proto/live/convert_answer.h"

namespace pathkeeper {
namespace {

// Reading pauses while this many changes await their acknowledgement, a batch counting as one more.
// Flow control then holds the sender back.
constexpr size_t kWindow = 16'384;

class UpdateStream final
    : public grpc::ServerBidiReactor<v1::StreamUpdatesRequest, v1::StreamUpdatesResponse>,
      public Call {
 public:
  UpdateStream(Runtime& runtime, grpc::CallbackServerContext& context)
      : Call(runtime, context, "StreamUpdates") {
    const absl::Status status = AdmitStream();
    status.ok() ? StartRead(&request_) : Finish(Conclude(status));
  }

 private:
  struct Pending {
    size_t weight;
    std::optional<BatchResult> result;
  };

  void OnReadDone(bool ok) override {
    if (!ok) {
      std::unique_lock lock(mutex_);
      reading_ = false;
      input_ended_ = true;
      return Advance(std::move(lock));
    }
    if (!request_.graph().empty()) graph_ = request_.graph();
    absl::StatusOr<Batch> batch = FromProto(request_.batch());
    const absl::Status status = Write(graph_);
    // A malformed batch takes its turn as one that no revision accepts, and so learns which stands.
    const absl::Status malformed = batch.status();
    if (!malformed.ok()) batch = Batch{.expected_revision = 0};

    std::unique_lock lock(mutex_);
    Pending* const pending = &pending_.emplace_back(Pending{1 + batch->changes.size()});
    in_window_ += pending->weight;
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
      in_window_ -= pending_.front().weight;
      writing_ = !cancelled();
      if (writing_) result = std::move(pending_.front().result);
      pending_.pop_front();
    }
    // Acknowledgements that are ready together leave in one packet.
    const bool more_ready = !pending_.empty() && pending_.front().result.has_value();
    const bool read = !reading_ && !input_ended_ && in_window_ < kWindow;
    reading_ |= read;
    const bool finish = input_ended_ && !writing_ && pending_.empty();
    lock.unlock();

    if (read) StartRead(&request_);
    if (result) Acknowledge(*result, more_ready);
    if (finish) Finish(Conclude(cancelled() ? absl::CancelledError() : absl::OkStatus()));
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

  v1::StreamUpdatesRequest request_;
  v1::StreamUpdatesResponse response_;
  std::string graph_;

  std::mutex mutex_;
  std::deque<Pending> pending_;  // In the order of arrival.
  size_t in_window_ = 0;
  bool reading_ = true;
  bool writing_ = false;
  bool input_ended_ = false;
};

}  // namespace

grpc::ServerBidiReactor<v1::StreamUpdatesRequest, v1::StreamUpdatesResponse>* NewUpdateStream(
    Runtime& runtime, grpc::CallbackServerContext& context) {
  return new UpdateStream(runtime, context);
}

}  // namespace pathkeeper
