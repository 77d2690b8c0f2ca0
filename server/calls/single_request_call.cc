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
  const bool small = encoded.size() <= kSmallRequestBytes;
  const std::string lane = small ? "" : PeekGraphName(encoded);
  auto decode = KeepingAlive([this, encoded = std::move(encoded)]() mutable {
    if (cancelled()) return End(absl::CancelledError());
    const absl::Status status =
        request_.Decode(std::move(encoded), *method().request, runtime().queued_writes);
    status.ok() ? Begin() : End(status);
  });
  small ? decode() : runtime().uploads.Post(lane, std::move(decode));
}

void SingleRequestCall::OnRequestsEnded() {
  End(absl::InvalidArgumentError("the call has no request"));
}

}  // namespace pathkeeper
