#include "pathkeeper/server/calls/update_stream.h"

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/proto/convert_status.h"
#include "pathkeeper/proto/live/batch_wire.h"
#include "pathkeeper/proto/live/convert_answer.h"
#include "pathkeeper/server/calls/handlers.h"
#include "pathkeeper/server/calls/request.h"
#include "pathkeeper/v1/graph_service.pb.h"

namespace pathkeeper {
namespace {

// Reading pauses while the batches that await their acknowledgement take this much memory. Flow
// control then holds the sender back.
constexpr size_t kWindowBytes = size_t{8} << 20;
constexpr size_t kBytesOfABatch = 512;

class UpdateStream final : public Call {
 public:
  using Call::Call;

 private:
  struct Pending {
    size_t bytes;
    Allowance* taken_from;  // Null if the batch was refused at once.
    std::optional<BatchResult> result;
  };

  void OnStart() override {
    const absl::Status status = AdmitWriteStream();
    status.ok() ? exchange().Read() : Finish(status);
  }

  void OnRequest(absl::Cord encoded) override {
    if (encoded.size() <= kSmallRequestBytes) return TakeRequest(std::move(encoded));
    const std::string lane = PeekGraphName(encoded);
    runtime().uploads.Post(lane.empty() ? graph_ : lane,
                           KeepingAlive([this, encoded = std::move(encoded)]() mutable {
                             TakeRequest(std::move(encoded));
                           }));
  }

  void OnRequestsEnded() override { StopReading(absl::OkStatus()); }

  void TakeRequest(absl::Cord encoded) {
    const absl::string_view bytes = encoded.Flatten();
    const absl::StatusOr<SkimmedUpdate> update = SkimUpdate({bytes.data(), bytes.size()});
    encoded.Clear();
    // It may have named a graph, so there is no telling which one the next is for.
    if (!update.ok()) return StopReading(update.status());
    if (!update->graph.empty()) graph_ = update->graph;
    const absl::Status status = CheckWrite(graph_);
    if (absl::IsUnauthenticated(status)) return StopReading(status);
    Pending taken{kBytesOfABatch, nullptr};
    absl::StatusOr<Batch> batch = status.ok() ? TakeBatch(*update, taken) : status;
    // A malformed batch takes its turn as one that no revision accepts, and so learns which stands.
    const absl::Status malformed = batch.status();
    if (!malformed.ok()) batch = Batch{.expected_revision = 0};

    std::unique_lock lock(mutex_);
    Pending* const pending = &pending_.emplace_back(std::move(taken));
    in_window_ += pending->bytes;
    crowded_ = pending->taken_from == nullptr;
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

  // The stream ends with `status`, once the batches before have their acknowledgements.
  void StopReading(const absl::Status& status) {
    std::unique_lock lock(mutex_);
    reading_ = false;
    end_ = status;
    Advance(std::move(lock));
  }

  absl::StatusOr<Batch> TakeBatch(const SkimmedUpdate& update, Pending& pending) {
    PK_ASSIGN_OR_RETURN(const size_t bytes, Footprint(update.batch.size(), update.changes));
    Allowance& allowance = runtime().MemoryForWrite(bytes);
    PK_RETURN_IF_ERROR(allowance.Take(kBytesOfABatch + bytes));
    pending = {kBytesOfABatch + bytes, &allowance};
    return DecodeBatch(update.batch);
  }

  void OnWritten(bool ok) override {
    if (!ok) Cancel();
    std::unique_lock lock(mutex_);
    writing_ = false;
    Advance(std::move(lock));
  }

  // Starts whatever can start. The stream may be gone once the lock is let go, unless this thread
  // has just claimed a read or a write.
  void Advance(std::unique_lock<std::mutex> lock) {
    std::optional<BatchResult> result;
    while (!writing_ && !pending_.empty() && pending_.front().result) {
      in_window_ -= pending_.front().bytes;
      if (Allowance* const allowance = pending_.front().taken_from)
        allowance->Give(pending_.front().bytes);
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

    if (read) exchange().Read();
    if (result) Acknowledge(*result, more_ready);
    if (finish) Finish(cancelled() ? absl::CancelledError() : *end_);
  }

  void Acknowledge(BatchResult& result, bool more_ready) {
    v1::StreamUpdatesResponse response;
    ToProto(result.report, *response.mutable_header());
    for (std::string& id : result.generated_link_ids)
      response.add_generated_link_ids(std::move(id));
    if (!result.status.ok()) ToProto(result.status, *response.mutable_error());
    exchange().Write(response, more_ready);
  }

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

Method UpdateStreamRow() {
  return CustomRow<UpdateStream, v1::StreamUpdatesRequest, v1::StreamUpdatesResponse>();
}

}  // namespace pathkeeper
