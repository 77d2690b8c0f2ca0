#include "pathkeeper/server/calls/single_request_call.h"

#include <utility>

namespace pathkeeper {

void SingleRequestCall::AdmitReader(const Subject& subject, Allowance& allowance, LanePool& pool,
                                    std::function<void()> task) {
  absl::Status status = Authorize(Right::kRead, subject.graph);
  if (status.ok()) status = Admit(allowance, request_bytes(), subject.changes);
  if (!status.ok()) return End(status);
  AwaitRevision(subject.least,
                [this, &pool, task = KeepingAlive(std::move(task))](const absl::Status& waited) {
                  waited.ok() ? pool.Post(graph_name(), task) : End(waited);
                });
}

void SingleRequestCall::OnRequest(absl::Cord encoded) {
  if (encoded.size() <= kSmallRequestBytes) return Decode(std::move(encoded));
  // It is counted while it waits, so that a crowd of large requests is refused and does not queue.
  const size_t bytes = encoded.size();
  if (const absl::Status status = runtime().queued_writes.Take(bytes); !status.ok())
    return End(status);
  const std::string lane = PeekGraphName(encoded);
  runtime().uploads.Post(lane, KeepingAlive([this, bytes, encoded = std::move(encoded)]() mutable {
                           runtime().queued_writes.Give(bytes);
                           cancelled() ? End(absl::CancelledError()) : Decode(std::move(encoded));
                         }));
}

void SingleRequestCall::Decode(absl::Cord encoded) {
  const absl::Status status =
      request_.Decode(std::move(encoded), *method().request, runtime().queued_writes);
  status.ok() ? Begin() : End(status);
}

void SingleRequestCall::OnRequestsEnded() {
  End(absl::InvalidArgumentError("the call has no request"));
}

}  // namespace pathkeeper
